//! `gen_server`'s starts and requests, connected to the callbacks of a server that is certain.

use std::sync::Arc;

use stt_lang::Module;
use stt_lang::syntax::ServerName;

use super::Evaluator;
use super::outcome::{Cause, Failure, Outcome};
use super::pass::Pass;
use crate::Code;
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::pmrs::rules::{Exception, Op, OpKind, PatternKind, Target, Term, Var};
use crate::pmrs::term;

/// The second parameter of `handle_call/3`.
const FROM: Var = 1;

impl Evaluator<'_> {
    /// None for a function of `gen_server` that is followed like any other.
    pub(super) fn server_call(&mut self, pass: &Pass, op: &Op, name: &str, args: &[Ty]) -> Option<Outcome> {
        let outcome = match (name, args) {
            ("start" | "start_link" | "start_monitor", &[module, arg, _] | &[_, module, arg, _]) => {
                self.start(pass, op, module, arg, name == "start_monitor")
            }
            ("call", &[server, request] | &[server, request, _]) => {
                self.request(pass, op, server, "handle_call", &[request, Ty::ANY, Ty::ANY])
            }
            ("cast", &[server, request]) => self.request(pass, op, server, "handle_cast", &[request, Ty::ANY]),
            _ => return None,
        };
        Some(outcome.unwrap_or(Outcome::Returns(Ty::ANY)))
    }

    fn start(&mut self, pass: &Pass, op: &Op, module: Ty, arg: Ty, monitors: bool) -> Option<Outcome> {
        let module = self.program.grammar.as_atom(module)?;
        let harm = match self.callback(module, "init", &[arg])? {
            (Outcome::Fails(inner), _) => {
                Some(Failure::new(pass.rules.function, op, Code::ServerInit, &[arg], Cause::Inside(inner)))
            }
            _ => None,
        };
        let grammar = &mut self.program.grammar;
        let pid = grammar.leaf(Head::Pid(Some(module)));
        let started = if monitors { grammar.tuple(&[pid, Ty::REFERENCE]) } else { pid };
        let results = [grammar.tagged("ok", &[started]), grammar.tagged("error", &[Ty::ANY]), grammar.atom("ignore")];
        Some(Outcome::Returns(grammar.union_all(results)).after(harm))
    }

    fn request(&mut self, pass: &Pass, op: &Op, server: Ty, handler: &str, args: &[Ty]) -> Option<Outcome> {
        let module = self.server_module(pass.rules.function, server)?;
        match self.callback(module, handler, args)? {
            (Outcome::Fails(inner), _) => {
                let failure = Failure::new(pass.rules.function, op, Code::ServerRequest, args, Cause::Inside(inner));
                Some(if handler == "handle_call" { Outcome::Fails(failure) } else { Outcome::Harms(failure, Ty::ANY) })
            }
            (Outcome::Returns(results), callback) if handler == "handle_call" => {
                let replies = self.replies(results)?;
                (!self.may_answer_early(callback, args[0]) && !self.may_throw_reply(callback))
                    .then_some(Outcome::Returns(replies))
            }
            _ => None,
        }
    }

    /// Whether a function of the handler's module may throw a result that holds a reply.
    fn may_throw_reply(&mut self, handler: FnId) -> bool {
        let grammar = &mut self.program.grammar;
        let shapes = [("reply", 2), ("reply", 3), ("stop", 3), ("noreply", 1), ("noreply", 2)];
        let results = shapes.map(|(tag, fields)| grammar.tagged(tag, &[Ty::ANY; 3][..fields]));
        let results = grammar.union_all(results);
        self.program.neighbours(handler).any(|function| {
            let Some(rules) = self.program.rules(function) else { return false };
            rules.ops().iter().any(|op| {
                let OpKind::Raise(Exception::Throw(thrown)) = &op.kind else { return false };
                let thrown = term(&mut self.program.grammar, thrown, &vec![Ty::ANY; rules.variables]);
                self.program.grammar.overlaps(thrown, results)
            })
        })
    }

    /// Whether a clause that may take the request uses the tag in `From`, with which anyone can answer first.
    fn may_answer_early(&mut self, handler: FnId, request: Ty) -> bool {
        let Some(rules) = self.program.rules(handler) else { return true };
        let [Op { kind: OpKind::Case { subjects, clauses, .. }, .. }] = &*rules.body else { return true };
        let [Term::Var(0), Term::Var(FROM), ..] = **subjects else { return true };
        let ops = rules.ops();
        let mut taken =
            clauses.iter().filter(|clause| self.program.grammar.overlaps(request, clause.patterns[0].shape));
        taken.any(|clause| {
            let (from, mut holders, mut is_used) = (&clause.patterns[1], vec![FROM], false);
            match &from.kind {
                PatternKind::Build(_, parts) if parts.len() == 2 => {
                    holders.extend(&from.binds);
                    parts[1].each_var(&mut |var| holders.push(var));
                }
                _ => from.each_var(&mut |var| holders.push(var)),
            }
            for op in clause.body.iter().flat_map(|op| &ops[op.id as usize..op.end as usize]) {
                op.terms().iter().for_each(|operand| operand.each_var(&mut |var| is_used |= holders.contains(&var)));
            }
            is_used
        })
    }

    fn callback(&mut self, module: Sym, name: &str, args: &[Ty]) -> Option<(Outcome, FnId)> {
        let name = self.program.grammar.symbol(name);
        let Target::Function(callback) = self.program.resolve(module, name, args.len()) else { return None };
        Some((self.call(callback, args), callback))
    }

    /// None unless every result holds its reply.
    fn replies(&mut self, results: Ty) -> Option<Ty> {
        let grammar = &mut self.program.grammar;
        let mut replies = Ty::EMPTY;
        for result in grammar.productions(results).iter() {
            let Head::Tuple { arity, tag: Some(tag) } = result.head else { return None };
            replies = match (grammar.name(tag).as_str(), arity) {
                ("reply", 3 | 4) => grammar.union(replies, result.kids[1]),
                ("stop", 4) => grammar.union(replies, result.kids[2]),
                _ => return None,
            };
        }
        Some(replies)
    }

    /// A name is looked for in the calling module, then among all that are checked, then in the module of that name.
    fn server_module(&mut self, caller: FnId, server: Ty) -> Option<Sym> {
        let grammar = &self.program.grammar;
        let server = grammar.only(server)?;
        let (symbol, name): (_, fn(_) -> _) = match server.head {
            Head::Pid(module) => return module,
            Head::Atom(name) => (name, ServerName::Local),
            Head::Tuple { arity: 2, tag: Some(tag) } if grammar.name(tag) == "global" => {
                (grammar.as_atom(server.kids[1])?, ServerName::Global)
            }
            _ => return None,
        };
        let name = name(grammar.name(symbol).clone());
        let registers = |module: &Arc<Module>| module.header().servers.contains(&name);
        let module = Some(Arc::clone(self.program.module_of(caller)))
            .filter(registers)
            .or_else(|| self.program.registered(&name))
            .or_else(|| self.program.module_named(symbol).filter(registers))?;
        Some(self.program.grammar.symbol(&module.header().name))
    }
}
