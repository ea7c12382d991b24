//! Who catches an error: the function itself, all of its callers, or the code that is given the fun.
//!
//! A handler that names the error counts however far up it is. One that takes everything counts only close by: far up
//! the stack it is a safety net, and says nothing of this error.

use super::watchers::{self, Ending};
use super::{Excuse, Verdict};
use crate::check::{Claim, Doomed, End, Proof, Survey};
use crate::eval::Evaluator;
use crate::eval::outcome::{Cause, Failure};
use crate::grammar::{FnId, Head, Ty};
use crate::otp::exceptions::{self, Catching};
use crate::otp::{behaviours, mocks};
use crate::pmrs::rules::{Op, OpKind, Rules, Term, Try, Var};
use crate::pmrs::{At, Program, always_raises};
use crate::{Code, limits};

/// How surely an error is provided for, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cover {
    Nearby,
    InPlace,
    Watched,
    Expected,
}

/// How far the handler that is looked for is from the place that fails.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Distance {
    SameFunction,
    Caller,
    Far,
}

pub fn judge(evaluator: &mut Evaluator, survey: &Survey, proof: &Proof) -> Option<Verdict> {
    let cover = match &proof.claim {
        Claim::Fails(failure) => {
            let own = HandlerSearch::of(evaluator, survey, failure).place(proof.at(), Distance::SameFunction);
            own.max(by_failing_calls(evaluator, survey, failure))
        }
        Claim::Doomed(doomed) => {
            let covers = doomed.ends.iter().filter_map(End::failure).filter_map(|failure| {
                let at = if evaluator.program.is_own(failure.function) { failure.at() } else { proof.at() };
                HandlerSearch::of(evaluator, survey, failure).place(at, Distance::SameFunction)
            });
            let cover = covers.max();
            cover.max(expects_bad_return(&mut evaluator.program, doomed).then_some(Cover::Expected))
        }
    };
    cover.map(verdict)
}

/// Whether a function of the module names both this result and the reason with which a behaviour stops on such a one.
fn expects_bad_return(program: &mut Program, doomed: &Doomed) -> bool {
    let is_result = doomed.ends.iter().any(|end| matches!(end, End::Behaviour { .. }));
    let Some(tag) = program.grammar.only(doomed.value).and_then(|only| only.head.tag()).filter(|_| is_result) else {
        return false;
    };
    let reasons = behaviours::BAD_RETURNS.map(|reason| program.grammar.symbol(reason));
    program.reach(program.own_functions()).iter().any(|rules| {
        let shapes = rules.ops().into_iter().filter_map(|op| match &op.kind {
            OpKind::Case { clauses, .. } => Some(clauses.iter().flat_map(|clause| &clause.patterns)),
            _ => None,
        });
        let names = |shape, atom| program.grammar.mentions(shape, atom);
        shapes.flatten().any(|it| names(it.shape, tag) && reasons.iter().any(|&reason| names(it.shape, reason)))
    })
}

/// What the handlers around an operation of the checked module, and those of its callers, make of an error there.
pub fn handling(evaluator: &mut Evaluator, survey: &Survey, at: At, code: Code) -> Option<Verdict> {
    HandlerSearch::new(evaluator, survey, code, code).place(at, Distance::SameFunction).map(verdict)
}

fn verdict(cover: Cover) -> Verdict {
    match cover {
        Cover::Nearby => Verdict::Possible(Excuse::CaughtNearby),
        Cover::InPlace => Verdict::Meant(Excuse::Caught),
        Cover::Watched => Verdict::Meant(Excuse::Watched),
        Cover::Expected => Verdict::Meant(Excuse::Expected),
    }
}

/// An exported function or a server's handler has unknown callers. Its crash is still meant if the module has calls
/// that always end in it, and expects that of them all.
fn by_failing_calls(evaluator: &mut Evaluator, survey: &Survey, failure: &Failure) -> Option<Cover> {
    let leads_to = |outer: &Failure, inner: &Failure| outer.chain().skip(1).any(|link| link.at() == inner.at());
    let calls: Vec<_> = survey.failures().filter(|outer| leads_to(outer, failure)).collect();
    let outermost =
        calls.iter().filter(|call| !calls.iter().any(|outer| outer.at() != call.at() && leads_to(outer, call)));
    let covers =
        outermost.map(|call| HandlerSearch::of(evaluator, survey, call).place(call.at(), Distance::SameFunction));
    covers.min().flatten().filter(|&cover| cover >= Cover::Watched)
}

/// Whether the variable is an element of this list or tuple, at any depth.
fn lists(data: &Term, var: Var) -> bool {
    let Term::Build(Head::Cons | Head::Tuple { .. }, parts) = data else { return false };
    parts.iter().any(|part| matches!(*part, Term::Var(it) if it == var) || lists(part, var))
}

/// Whether the error's name is written in the function, as what a test expects.
pub(super) fn names_error(program: &mut Program, function: FnId, code: Code) -> bool {
    let name = program.grammar.symbol(exceptions::reason_name(code));
    program.family(function).iter().any(|rules| rules.mentions(&program.grammar, name))
}

pub(super) struct HandlerSearch<'s, 'a> {
    pub evaluator: &'s mut Evaluator<'a>,
    survey: &'s Survey,
    /// What the failure raises here, and what is raised where it starts. They differ for a server's client.
    pub code: Code,
    pub first_code: Code,
    /// A call may have other ways to fail than the one that was followed, so any handler of errors may be for it.
    is_call: bool,
    /// The functions whose users are being looked at.
    entered: Vec<FnId>,
    visits: usize,
}

impl<'s, 'a> HandlerSearch<'s, 'a> {
    fn new(evaluator: &'s mut Evaluator<'a>, survey: &'s Survey, code: Code, first_code: Code) -> Self {
        HandlerSearch { evaluator, survey, code, first_code, is_call: false, entered: Vec::new(), visits: 0 }
    }

    fn of(evaluator: &'s mut Evaluator<'a>, survey: &'s Survey, failure: &Failure) -> Self {
        let first_code = failure.chain().last().unwrap_or(failure).code;
        let is_call = matches!(failure.cause, Cause::Inside(_) | Cause::Rejected { .. });
        HandlerSearch { is_call, ..HandlerSearch::new(evaluator, survey, failure.code, first_code) }
    }

    fn place(&mut self, at: At, distance: Distance) -> Option<Cover> {
        let rules = self.evaluator.program.written_rules(at.function)?;
        let is_in_server = matches!(self.code, Code::ServerRequest | Code::ServerInit);
        let watched = is_in_server.then(|| watchers::of_server(self, &rules, at.op)).flatten();
        let watched = watched.or_else(|| watchers::of_named_call(self, &rules, at.op));
        watched.or_else(|| match self.handlers(&rules, at.op, distance) {
            Some(cover) => cover,
            None => self.users(at.function, distance),
        })
    }

    /// None if the error gets out of the function.
    fn handlers(&mut self, rules: &Rules, op: u32, distance: Distance) -> Option<Option<Cover>> {
        rules.tries_around(op).find_map(|(whole, parts)| {
            let grammar = &mut self.evaluator.program.grammar;
            Some(match (exceptions::catching(grammar, parts, self.code), distance) {
                (Catching::Names, _) => Some(Cover::Expected),
                (Catching::Neither, Distance::SameFunction) if self.is_call => {
                    Some(exceptions::catches_an_error(grammar, parts).then_some(Cover::InPlace)?)
                }
                (Catching::Neither, _) => return None,
                _ if self.insists_on_a_crash(rules, whole, parts) || self.is_named_in(rules.function) => {
                    Some(Cover::Expected)
                }
                (_, Distance::SameFunction) => Some(Cover::InPlace),
                (_, Distance::Caller) => Some(Cover::Nearby),
                (_, Distance::Far) => None,
            })
        })
    }

    /// A return of the body raises, or is refused as by `{'EXIT', _} = catch ...`.
    fn insists_on_a_crash(&mut self, rules: &Rules, whole: &Op, parts: &Try) -> bool {
        let grammar = &self.evaluator.program.grammar;
        let is_exit =
            |shape| grammar.only(shape).and_then(|only| only.head.tag()).is_some_and(|tag| grammar.name(tag) == "EXIT");
        let mut going_on = rules.clauses_on(whole);
        going_on.retain(|clause| !always_raises(&clause.body));
        always_raises(&parts.success)
            || !going_on.is_empty() && going_on.iter().all(|clause| is_exit(clause.patterns[0].shape))
    }

    pub fn is_named_in(&mut self, function: FnId) -> bool {
        names_error(&mut self.evaluator.program, function, self.first_code)
    }

    /// The least cover among the uses of a function of the checked module.
    fn users(&mut self, function: FnId, distance: Distance) -> Option<Cover> {
        let program = &mut self.evaluator.program;
        self.visits += 1;
        if program.is_entry(function) {
            return (distance == Distance::SameFunction && self.is_fixture(function)).then_some(Cover::Expected);
        }
        if self.visits > limits::HANDLER_VISITS {
            // Every caller so far has had a handler.
            return Some(Cover::Nearby);
        }
        let is_lifted = program.signature(function).lifted_from.is_some();
        let distance = match distance {
            _ if is_lifted => distance,
            Distance::SameFunction => Distance::Caller,
            _ => Distance::Far,
        };
        let mut uses = program.uses(function);
        if uses.is_empty() {
            // The code that makes this fun was not understood, and may hold any handler.
            return is_lifted.then_some(Cover::InPlace);
        }
        self.entered.push(function);
        uses.retain(|at| !self.entered.contains(&at.function) && self.survey.params[at.function.0 as usize].is_some());
        let least = uses
            .into_iter()
            .try_fold(Cover::Expected, |least, at| Some(least.min(self.use_at(function, at, distance)?)));
        self.entered.pop();
        least
    }

    /// Whether it is exported only to be called by name, by a test of its own module that names the error too.
    fn is_fixture(&mut self, function: FnId) -> bool {
        let program = &mut self.evaluator.program;
        let name = program.signature(function).name.clone();
        let name = program.grammar.symbol(&name);
        let mut tests: Vec<_> =
            program.own_functions().filter(|&test| mocks::is_named_as_test(program, test)).collect();
        tests.retain(|&test| program.family(test).iter().any(|rules| rules.mentions(&program.grammar, name)));
        program.uses(function).is_empty() && tests.into_iter().any(|test| self.is_named_in(test))
    }

    fn use_at(&mut self, function: FnId, at: At, distance: Distance) -> Option<Cover> {
        let rules = self.evaluator.program.written_rules(at.function)?;
        let op = rules.op(at.op);
        if matches!(op.kind, OpKind::Call { function: callee, .. } if callee == function) {
            return self.place(at, distance);
        }
        let holder = op.binds.first().copied().filter(|_| matches!(op.kind, OpKind::Value(_)));
        let handed = match holder {
            Some(var) => self.holders(function, &rules, var, 0),
            None => (0..op.args().len()).filter_map(|position| self.handed(function, &rules, op, position, 0)).max(),
        };
        let is_expected =
            self.is_named_in(at.function) || handed.is_none() && self.is_listed_to_crash(function, &rules, op);
        let named = is_expected.then_some(Cover::Expected);
        let handed = handed.filter(|&cover| distance < Distance::Far || cover > Cover::Nearby);
        named.or_else(|| handed.max(self.place(at, distance)))
    }

    /// Whether the fun is put in a table of cases, by a function whose helper applies funs and insists that they crash.
    fn is_listed_to_crash(&mut self, fun: FnId, rules: &Rules, op: &Op) -> bool {
        let program = &mut self.evaluator.program;
        let is_whole = |data: &Term| match *data {
            Term::Const(ty) => program.grammar.only(ty).is_some_and(|only| only.head.is_one_callee()),
            Term::Build(head, _) => head.is_one_callee(),
            Term::Var(_) => false,
        };
        let lists_it = |data: &Term| op.binds.iter().any(|&fun| lists(data, fun));
        let is_in_data =
            !op.terms().into_iter().any(is_whole) || rules.ops().iter().flat_map(|op| op.terms()).any(lists_it);
        let family = program.family(fun);
        let helpers: Vec<_> = family.iter().flat_map(|rules| rules.ops()).filter_map(|op| program.callee(op)).collect();
        let helpers: Vec<_> = helpers.into_iter().filter_map(|helper| program.rules(helper)).collect();
        is_in_data
            && helpers.iter().any(|helper| {
                let applications = helper.ops().into_iter().filter(|op| matches!(op.kind, OpKind::Apply { .. }));
                let mut tries = applications.flat_map(|op| helper.tries_around(op.id));
                tries.any(|(whole, parts)| self.insists_on_a_crash(helper, whole, parts))
            })
    }

    /// The best cover that the fun gets from the operations that use `var`, which holds it.
    fn holders(&mut self, fun: FnId, rules: &Rules, var: Var, depth: u32) -> Option<Cover> {
        let is_it = |data: &Term| matches!(*data, Term::Var(name) if rules.original(name) == var);
        let covers = rules.ops().into_iter().filter(|op| {
            op.terms().into_iter().any(|data| match data {
                Term::Build(Head::Closure { .. }, captures) => captures.iter().any(is_it),
                other => is_it(other),
            })
        });
        let covers = covers.filter_map(|op| match &op.kind {
            OpKind::Case { .. } | OpKind::Builtin { .. } => None,
            OpKind::Value(Term::Build(Head::Closure { function, .. }, captures)) => {
                let inner = self.evaluator.program.rules(*function)?;
                let inside = self.holders(fun, &inner, captures.iter().position(is_it)? as Var, depth);
                let around = self.handlers(rules, op.id, Distance::Caller).flatten();
                inside.max(around).max(op.binds.first().and_then(|&outer| self.holders(fun, rules, outer, depth)))
            }
            _ => {
                let onward =
                    op.args().iter().position(is_it).and_then(|position| self.handed(fun, rules, op, position, depth));
                self.handlers(rules, op.id, Distance::Caller).flatten().max(onward)
            }
        });
        covers.max()
    }

    /// The cover that the fun gets as an argument of this call.
    fn handed(&mut self, fun: FnId, rules: &Rules, call: &Op, position: usize, depth: u32) -> Option<Cover> {
        if watchers::is_spawn(&self.evaluator.program.grammar, call) {
            let params = vec![Ty::ANY; self.evaluator.program.signature(fun).arity as usize];
            let only_crashes = self.evaluator.call(fun, &params).never_goes_on();
            let ending = if only_crashes { Ending::AlwaysCrashes } else { Ending::MayEndWell };
            return watchers::of_process(self, rules.function, ending);
        }
        let program = &mut self.evaluator.program;
        let callee = program.callee(call).filter(|_| depth < Rules::HELPER_DEPTH)?;
        let inner = program.rules(callee).filter(|inner| inner.is_helper())?;
        self.holders(fun, &inner, position as Var, depth + 1)
    }
}
