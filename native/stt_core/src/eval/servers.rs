//! The starts and requests of `gen_server` and `gen_statem`, connected to the callbacks of a server that is certain.

use std::rc::Rc;
use std::sync::Arc;

use stt_lang::Module;
use stt_lang::syntax::ServerName;

use super::Evaluator;
use super::outcome::{Cause, Failure, Outcome};
use super::pass::Pass;
use crate::Code;
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::otp::requests::Channel;
use crate::otp::servers::{self, Departure};
use crate::pmrs::rules::{Op, OpKind, PatternKind, Rules, Target, Term, Var};
use crate::pmrs::{Topic, term};

/// The second parameter of `handle_call/3`.
const FROM: Var = 1;

impl Evaluator<'_> {
    /// None for a function of `gen_server` or `gen_statem` that is followed like any other.
    pub(super) fn server_call(&mut self, pass: &Pass, op: &Op, name: &str, args: &[Ty]) -> Option<Outcome> {
        let outcome = match (name, args) {
            ("start" | "start_link" | "start_monitor", &[module, arg, _] | &[_, module, arg, _]) => {
                self.start(pass, op, name, module, arg)
            }
            ("call", &[server, request] | &[server, request, _]) => {
                self.request(pass, op, server, Channel::Call, request)
            }
            ("cast", &[server, request]) => {
                let outcome = self.request(pass, op, server, Channel::Cast, request);
                Some(outcome.unwrap_or(Outcome::Returns(Ty::ANY)).giving(self.program.grammar.atom("ok")))
            }
            _ => return None,
        };
        Some(outcome.unwrap_or(Outcome::Returns(Ty::ANY)))
    }

    fn start(&mut self, pass: &Pass, op: &Op, name: &str, module: Ty, arg: Ty) -> Option<Outcome> {
        let module = self.program.grammar.as_atom(module)?;
        let init = self.find_callback(module, "init", 1)?;
        if self.departures(init).contains(&Departure::AcknowledgesStart) {
            return None;
        }
        let harm = match self.call(init, &[arg]) {
            Outcome::Fails(inner) => {
                Some(Failure::new(pass.rules.function, op, Code::ServerInit, &[arg], Cause::Inside(inner)))
            }
            _ => None,
        };
        let grammar = &mut self.program.grammar;
        let pid = grammar.leaf(Head::Pid(Some(module)));
        let started = if name == "start_monitor" { grammar.tuple(&[pid, Ty::REFERENCE]) } else { pid };
        let results = [grammar.tagged("ok", &[started]), grammar.tagged("error", &[Ty::ANY]), grammar.atom("ignore")];
        Some(Outcome::Returns(grammar.union_all(results)).after(harm))
    }

    fn request(&mut self, pass: &Pass, op: &Op, server: Ty, channel: Channel, request: Ty) -> Option<Outcome> {
        let module = self.server_of(pass.rules.function, server).ok();
        let member = module.and_then(|module| self.program.functions_of(module).first().copied());
        let proved = member.and_then(|member| self.served(pass, op, member, channel, request));
        self.believed_request((pass, op), channel, [server, request], proved)
    }

    /// What comes of a request to the module that holds `member`. None if nothing is known.
    pub(super) fn served(
        &mut self,
        pass: &Pass,
        op: &Op,
        member: FnId,
        channel: Channel,
        request: Ty,
    ) -> Option<Outcome> {
        let (outcome, args) = match channel {
            _ if self.is_machine(member) => self.event(member, channel, request)?,
            Channel::Call => (self.answer(member, request)?, vec![request, Ty::ANY, Ty::ANY]),
            _ => {
                let args = vec![request, Ty::ANY];
                (self.call(self.program.find_exported(member, "handle_cast", 2)?, &args), args)
            }
        };
        match outcome {
            Outcome::Fails(inner) => {
                let failure = Failure::new(pass.rules.function, op, Code::ServerRequest, &args, Cause::Inside(inner));
                Some(if channel == Channel::Call { Outcome::Fails(failure) } else { Outcome::Harms(failure, Ty::ANY) })
            }
            Outcome::Returns(_) if channel == Channel::Call => Some(outcome),
            _ => None,
        }
    }

    /// How `handle_call/3` fails, or its replies.
    fn answer(&mut self, member: FnId, request: Ty) -> Option<Outcome> {
        let handler = self.program.find_exported(member, "handle_call", 3)?;
        match self.call(handler, &[request, Ty::ANY, Ty::ANY]) {
            Outcome::Returns(results) if !self.departures(handler).contains(&Departure::ThrowsResult) => {
                let early = self.early_replies(handler, request)?;
                self.replies(results, early).map(Outcome::Returns)
            }
            fails @ Outcome::Fails(_) => Some(fails),
            _ => None,
        }
    }

    /// What `gen_server:call` gives at this operation for one of the requests that it may be given.
    pub fn reply_at(&mut self, rules: &Rules, op: &Op, server: Ty, request: Ty) -> Ty {
        let outcome = self.server_call(&Pass::new(rules, &[], self.deadline), op, "call", &[server, request]);
        outcome.map_or(Ty::ANY, |outcome| outcome.values())
    }

    /// What the clauses that may take the request hand to `gen_server:reply/2`. None if they have any other use for
    /// the tag in `From`, with which anyone can answer first.
    fn early_replies(&mut self, handler: FnId, request: Ty) -> Option<Ty> {
        let rules = self.program.rules(handler)?;
        let [Op { kind: OpKind::Case { subjects, clauses, .. }, .. }] = &*rules.body else { return None };
        let [Term::Var(0), Term::Var(FROM), ..] = **subjects else { return None };
        let (ops, grammar, mut replies) = (rules.ops(), &mut self.program.grammar, Ty::EMPTY);
        for clause in clauses {
            if !grammar.overlaps(request, clause.patterns[0].shape) {
                continue;
            }
            let (from, mut holders) = (&clause.patterns[1], vec![FROM]);
            match &from.kind {
                PatternKind::Build(_, parts) if parts.len() == 2 => {
                    holders.extend(&from.binds);
                    parts[1].each_var(&mut |var| holders.push(var));
                }
                _ => from.each_var(&mut |var| holders.push(var)),
            }
            let holds = |data: &Term| {
                let mut is_held = false;
                data.each_var(&mut |var| is_held |= holders.contains(&var));
                is_held
            };
            let body = clause.body.iter().flat_map(|op| &ops[op.id as usize..op.end as usize]);
            for op in body.filter(|op| op.terms().into_iter().any(holds)) {
                op.named(grammar).filter(|call| (call.module, call.function) == ("gen_server", "reply"))?;
                let reply = op.args().get(1).filter(|reply| !holds(reply))?;
                let reply = term(grammar, reply, &vec![Ty::ANY; rules.variable_count()]);
                replies = grammar.union(replies, reply);
            }
        }
        Some(replies)
    }

    pub(super) fn find_callback(&mut self, module: Sym, name: &str, arity: usize) -> Option<FnId> {
        let name = self.program.grammar.symbol(name);
        if let Target::Function(callback) = self.program.resolve(module, name, arity) { Some(callback) } else { None }
    }

    /// None if a result holds no reply, and there is no `early` one.
    fn replies(&mut self, results: Ty, early: Ty) -> Option<Ty> {
        let grammar = &mut self.program.grammar;
        let mut replies = early;
        for result in grammar.productions(results).iter() {
            let Head::Tuple { arity, tag: Some(tag) } = result.head else { return None };
            replies = match (grammar.name(tag).as_str(), arity) {
                ("reply", 3 | 4) => grammar.union(replies, result.kids[1]),
                ("stop", 4) => grammar.union(replies, result.kids[2]),
                ("noreply" | "stop", _) if early != Ty::EMPTY => replies,
                _ => return None,
            };
        }
        Some(replies)
    }

    /// What the module that holds the function does behind its behaviour's back.
    pub fn departures(&mut self, member: FnId) -> Rc<[Departure]> {
        let first = self.program.neighbours(member).next().unwrap_or(member);
        Rc::clone(self.departures.entry(first).or_insert_with(|| servers::departures(&mut self.program, member)))
    }

    /// The module whose callbacks take the server's requests. The error is what stands in the way, if it is certain
    /// which server this is.
    pub fn server_of(&mut self, caller: FnId, server: Ty) -> Result<Sym, Option<Departure>> {
        let module = self.server_module(caller, server).ok_or(None)?;
        let obstacle = self.find_callback(module, "init", 1).and_then(|init| self.obstacle(init));
        obstacle.map_or(Ok(module), |departure| Err(Some(departure)))
    }

    /// What keeps requests from going straight to the callbacks of the module that holds `member`.
    pub(super) fn obstacle(&mut self, member: FnId) -> Option<Departure> {
        let departures = self.departures(member);
        let obstacle = departures.iter().find(|departure| match departure {
            Departure::AcknowledgesStart => !departures.contains(&Departure::EntersOwnLoop),
            Departure::EntersOtherLoop | Departure::ReceivesRequests => true,
            Departure::EntersOwnLoop | Departure::ThrowsResult | Departure::ChangesCallbacks => false,
        });
        obstacle.copied()
    }

    /// A name is looked for in the calling module, then among all that are checked, then in the module of that name.
    fn server_module(&mut self, caller: FnId, server: Ty) -> Option<Sym> {
        let grammar = &self.program.grammar;
        let server = grammar.only(server)?;
        let (symbol, name, topic): (_, fn(_) -> _, _) = match server.head {
            Head::Pid(module) => return module,
            Head::Atom(name) => (name, ServerName::Local, Topic::LocalServer),
            Head::Tuple { arity: 2, tag: Some(tag) } if grammar.name(tag) == "global" => {
                (grammar.as_atom(server.kids[1])?, ServerName::Global, Topic::GlobalServer)
            }
            _ => return None,
        };
        let (name, holders) = (name(grammar.name(symbol).clone()), self.program.related(topic, grammar.name(symbol)));
        let registers = |module: &Arc<Module>| module.header().servers.contains(&name);
        let module = match (self.program.module_of(caller), &holders[..]) {
            (own, _) if registers(own) => own.header().name.to_string(),
            (_, []) => self.program.module_named(symbol).filter(registers)?.header().name.to_string(),
            (_, [only]) if !only.is_empty() => only.clone(),
            _ => return None,
        };
        Some(self.program.grammar.symbol(&module))
    }
}
