//! The findings that the editor shows. They move along with each edit, until a check renews them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::{CodeAction, PublishDiagnosticsParams, Range};

use crate::documents::Documents;
use crate::problems::{Problem, Report};
use crate::{actions, paths, text};

/// The files that a report speaks for.
#[derive(PartialEq)]
pub enum Scope {
    Files(Vec<PathBuf>),
    Project,
}

impl Scope {
    fn covers(&self, path: &PathBuf) -> bool {
        match self {
            Scope::Files(files) => files.contains(path),
            Scope::Project => true,
        }
    }
}

pub struct Shown {
    /// The folder of the codes' pages.
    pages: PathBuf,
    problems: BTreeMap<PathBuf, Vec<Problem>>,
    /// The files that get diagnostics after the next check, even if those are the same.
    due: BTreeSet<PathBuf>,
}

impl Shown {
    pub fn new(pages: PathBuf) -> Shown {
        Shown { pages, problems: BTreeMap::new(), due: BTreeSet::new() }
    }

    pub fn follow_edit(&mut self, path: &Path, old: &str, new: &str) {
        let edit = text::Edit::between(old, new);
        for mark in self.problems.values_mut().flatten().flat_map(Problem::marks).filter(|mark| mark.path == path) {
            mark.range = edit.moved(mark.range);
        }
        self.due.insert(path.into());
    }

    pub fn forget(&mut self, path: &Path) {
        self.problems.remove(path);
        self.due.remove(path);
    }

    /// A file that could not be checked keeps its findings.
    pub fn renew(&mut self, scope: &Scope, report: Report, documents: &Documents) {
        let unread: BTreeSet<_> = report.skipped.iter().map(|skipped| paths::real(&skipped.file)).collect();
        let is_renewed = |path: &PathBuf| scope.covers(path) && !unread.contains(path);
        let before = self.problems.clone();
        self.problems.retain(|path, _| !is_renewed(path));
        let found = report.findings.into_iter().map(|finding| Problem::new(finding, documents));
        for problem in found.filter(|problem| is_renewed(&problem.headline.path)) {
            self.problems.entry(problem.headline.path.clone()).or_default().push(problem);
        }
        let is_changed = |path: &&PathBuf| before.get(*path) != self.problems.get(*path);
        self.due.extend(before.keys().chain(self.problems.keys()).filter(is_changed).cloned());
    }

    pub fn publish(&mut self, scope: &Scope, documents: &Documents) -> Vec<PublishDiagnosticsParams> {
        let publication = |path: PathBuf| {
            let problems = self.problems.get(&path).into_iter().flatten();
            let diagnostics = problems.map(|problem| problem.diagnostic(&self.pages, documents)).collect();
            let version = documents.open.get(&path).map(|document| document.version);
            Some(PublishDiagnosticsParams { uri: documents.uri(&path)?, diagnostics, version })
        };
        self.due.extract_if(.., |path| scope.covers(path)).filter_map(publication).collect()
    }

    /// For the findings on the lines of the range.
    pub fn code_actions(&self, path: &Path, range: Range, documents: &Documents) -> Vec<CodeAction> {
        let is_here = |problem: &&Problem| {
            let Range { start, end } = problem.headline.range;
            start.line <= range.end.line && range.start.line <= end.line
        };
        let offered =
            |problem: &Problem| actions::offered(problem, &problem.diagnostic(&self.pages, documents), documents);
        self.problems.get(path).into_iter().flatten().filter(is_here).flat_map(offered).collect()
    }
}
