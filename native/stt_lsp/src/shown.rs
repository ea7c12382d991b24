//! The findings that the editor shows. They move along with each edit, until a check renews them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use lsp_types::{DiagnosticSeverity, Range};
use serde_json::{Value, json};

use crate::client::Client;
use crate::documents::Documents;
use crate::paths::{self, Uri};
use crate::problems::{Problem, Report};
use crate::{actions, text};

/// What a check speaks for.
pub struct Scope {
    /// Tells the projects apart.
    pub project: String,
    /// The open files that were checked.
    pub files: Vec<PathBuf>,
    /// All other files of the project were checked too.
    pub is_whole: bool,
}

impl Scope {
    fn covers(&self, path: &PathBuf) -> bool {
        self.is_whole || self.files.contains(path)
    }
}

/// Lines that do not compile, in a file whose other functions were checked. An earlier version stood in for them.
pub struct Gap {
    pub file: PathBuf,
    pub lines: RangeInclusive<u32>,
}

impl Gap {
    fn holds(&self, problem: &Problem) -> bool {
        self.file == problem.headline.path && self.lines.contains(&(problem.headline.range.start.line + 1))
    }
}

type Problems = BTreeMap<PathBuf, Vec<Problem>>;

pub struct Shown {
    /// The folder of the codes' pages.
    pages: PathBuf,
    projects: BTreeMap<String, Problems>,
    /// The names under which the editor has diagnostics for each file.
    published: BTreeMap<PathBuf, Vec<Uri>>,
    /// The files that get diagnostics after their next check, even if those are the same.
    edited: BTreeSet<PathBuf>,
}

impl Shown {
    pub fn new(pages: PathBuf) -> Shown {
        Shown { pages, projects: BTreeMap::new(), published: BTreeMap::new(), edited: BTreeSet::new() }
    }

    pub fn follow_edit(&mut self, path: &Path, old: &str, new: &str) {
        let edit = text::Edit::between(old, new);
        let problems = self.projects.values_mut().flat_map(Problems::values_mut).flatten();
        problems.for_each(|problem| problem.follow_edit(path, &edit));
        self.edited.insert(path.into());
    }

    pub fn forget(&mut self, path: &Path) {
        self.projects.values_mut().for_each(|problems| drop(problems.remove(path)));
        self.edited.remove(path);
    }

    /// Gives the files that had problems.
    pub fn leave(&mut self, project: &str) -> BTreeSet<PathBuf> {
        self.projects.remove(project).unwrap_or_default().into_keys().collect()
    }

    /// What could not be checked keeps the findings that no edit has touched. Gives the files to publish.
    pub fn renew(&mut self, scope: &Scope, report: Report, gaps: &[Gap], documents: &Documents) -> BTreeSet<PathBuf> {
        let real = |gap: &Gap| Gap { file: paths::real(&gap.file), lines: gap.lines.clone() };
        let gaps: Vec<_> = gaps.iter().map(real).collect();
        let has_gaps = |path: &PathBuf| gaps.iter().any(|gap| gap.file == *path);
        let reasons = report.skipped.iter().filter_map(|skipped| {
            let path = paths::real(&skipped.file);
            let what = if has_gaps(&path) { "a part of this file" } else { "this file" };
            Problem::not_checked(&path, what, &skipped.reason, documents)
        });
        let mut problems: Vec<_> = reasons.collect();
        let unread: BTreeSet<_> = problems.iter().map(|reason| reason.headline.path.clone()).collect();
        let is_unread =
            |problem: &Problem| unread.contains(&problem.headline.path) && !has_gaps(&problem.headline.path);
        let errors = report.findings.into_iter().map(|it| Problem::new(it, DiagnosticSeverity::ERROR, documents));
        let warnings = report.warnings.into_iter().map(|it| Problem::new(it, DiagnosticSeverity::WARNING, documents));
        let found = errors.chain(warnings);
        let (outdated, fresh): (Vec<_>, Vec<_>) =
            found.partition(|problem| is_unread(problem) || gaps.iter().any(|gap| gap.holds(problem)));
        // A stand-in has no places, but tells whether its function still fails.
        let still_fails = |old: &Problem| {
            gaps.iter().any(|gap| gap.holds(old) && outdated.iter().any(|new| gap.holds(new) && new.code == old.code))
        };
        problems.extend(fresh);
        problems.extend(self.findings(scope).filter(|old| !old.is_edited && (is_unread(old) || still_fails(old))));
        self.replace(scope, problems)
    }

    /// No check could be made, so all findings stay, and each open file says why. Gives the files to publish.
    pub fn fail(&mut self, scope: &Scope, why: &str, documents: &Documents) -> BTreeSet<PathBuf> {
        let reasons = scope.files.iter().filter_map(|path| Problem::not_checked(path, "this file", why, documents));
        self.replace(scope, reasons.chain(self.findings(scope)).collect())
    }

    fn findings(&self, scope: &Scope) -> impl Iterator<Item = Problem> {
        let problems = self.projects.get(&scope.project).into_iter().flat_map(Problems::values).flatten();
        problems.filter(|problem| problem.is_finding()).cloned()
    }

    fn replace(&mut self, scope: &Scope, new: Vec<Problem>) -> BTreeSet<PathBuf> {
        let problems = self.projects.entry(scope.project.clone()).or_default();
        let before: Problems = problems.extract_if(.., |path, _| scope.covers(path)).collect();
        for problem in new.into_iter().filter(|problem| scope.covers(&problem.headline.path)) {
            problems.entry(problem.headline.path.clone()).or_default().push(problem);
        }
        let is_changed = |path: &&PathBuf| scope.covers(path) && before.get(*path) != problems.get(*path);
        let changed = before.keys().chain(problems.keys()).filter(is_changed).cloned();
        changed.chain(self.edited.extract_if(.., |path| scope.files.contains(path))).collect()
    }

    /// Two projects may find the same in a header that they share.
    fn problems(&self, path: &Path) -> Vec<&Problem> {
        let mut distinct = Vec::new();
        for problem in self.projects.values().filter_map(|problems| problems.get(path)).flatten() {
            if !distinct.contains(&problem) {
                distinct.push(problem);
            }
        }
        distinct
    }

    /// The parameters of each notification. A name that the file no longer goes by is cleared first, since to the
    /// editor it may be only another spelling.
    pub fn publish(&mut self, path: &Path, documents: &Documents, client: &Client) -> Vec<Value> {
        let diagnostic = |problem: &Problem| problem.diagnostic(&self.pages, documents, client);
        let diagnostics: Vec<_> = self.problems(path).into_iter().map(diagnostic).collect();
        let names = documents.names(path);
        let mut former = self.published.remove(path).unwrap_or_default();
        former.retain(|uri| names.iter().all(|(name, _)| name != uri));
        if !diagnostics.is_empty() {
            self.published.insert(path.into(), names.iter().map(|(uri, _)| uri.clone()).collect());
        }
        let current = names.into_iter().map(|(uri, version)| match version {
            Some(version) => json!({"uri": uri, "diagnostics": diagnostics, "version": version}),
            None => json!({"uri": uri, "diagnostics": diagnostics}),
        });
        former.into_iter().map(|uri| json!({"uri": uri, "diagnostics": []})).chain(current).collect()
    }

    /// For the findings on the lines of the range.
    pub fn code_actions(&self, path: &Path, range: Range, documents: &Documents, client: &Client) -> Vec<Value> {
        let is_here = |problem: &&Problem| {
            let Range { start, end } = problem.headline.range;
            problem.is_finding() && start.line <= range.end.line && range.start.line <= end.line
        };
        let offered = |problem: &Problem| {
            let diagnostic = problem.diagnostic(&self.pages, documents, client);
            actions::fixes(problem, documents).into_iter().filter_map(move |fix| fix.offer(&diagnostic, client))
        };
        self.problems(path).into_iter().filter(is_here).flat_map(offered).collect()
    }
}
