//! What is nearly always so, and cannot be proved. A module is evaluated a second time with these beliefs if the first
//! time met a place for one, and what fails only then is a warning.
//!
//! ```erlang
//! value(Pid) -> gen_server:call(Pid, get_valeu).
//! handle_call(get_value, _From, State) -> ...
//! ```
//!
//! `Pid` could be any process. It is believed to be this module's server, unless another has a clause for the request.

use std::rc::Rc;

use super::Evaluator;
use super::outcome::{Cause, Failure, Outcome};
use super::pass::Pass;
use crate::Code;
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::otp::requests::{self, Channel, Offer};
use crate::otp::{behaviours, models, specs, spelling};
use crate::pmrs::rules::{Op, OpKind, Term};
use crate::pmrs::{Definition, Program, term};

#[derive(Clone, Copy, PartialEq)]
pub enum Beliefs {
    Unneeded,
    /// None is held, and one would have made a difference.
    Wanted,
    Held,
}

/// What is believed of a request.
#[derive(Clone, Copy)]
pub(super) enum Addressee {
    /// The module that holds this function gets it.
    Server(FnId),
    /// That module has no clause for it, nor has any other. A catch-all may be meant to answer it.
    Stranger(FnId),
    /// It was meant for this clause, and misses it.
    Missed(Offer),
}

impl Evaluator<'_> {
    /// Gives the belief back if beliefs are held.
    pub(super) fn believes<T>(&mut self, belief: Option<T>) -> Option<T> {
        if belief.is_some() && self.beliefs == Beliefs::Unneeded {
            self.beliefs = Beliefs::Wanted;
        }
        belief.filter(|_| self.beliefs == Beliefs::Held)
    }

    /// Adds to what is `proved` of a call or a cast.
    pub(super) fn believed_request(
        &mut self,
        (pass, op): (&Pass, &Op),
        channel: Channel,
        [server, request]: [Ty; 2],
        proved: Option<Outcome>,
    ) -> Option<Outcome> {
        let is_crash = |outcome: &Outcome| outcome.failure_at(op.id).is_some();
        if proved.as_ref().is_some_and(is_crash) {
            return proved;
        }
        let sender = pass.rules.function;
        let certain = self.server_of(sender, server).ok().and_then(|module| self.find_callback(module, "init", 1));
        // A name that is written out is some particular process's, unless it is the module's own.
        let name = self.program.grammar.as_atom(server).filter(|&name| name != self.program.home_name(sender));
        let addressee = match (certain, name) {
            (None, Some(_)) => None,
            _ => self.addressee(sender, certain, channel, request),
        };
        let is_machine_call = channel == Channel::Call && certain.is_some_and(|init| self.is_machine(init));
        let is_news = |it: &Addressee| certain.is_none() || is_machine_call || matches!(it, Addressee::Missed(_));
        match self.believes(addressee.filter(is_news)) {
            None => proved,
            Some(Addressee::Server(member)) => {
                let outcome = self.served(pass, op, member, channel, request)?;
                let is_for_another = is_crash(&outcome) && self.is_for_another(sender, member, channel, request);
                (!is_for_another).then_some(outcome)
            }
            Some(Addressee::Stranger(member)) => self.served(pass, op, member, channel, request).filter(is_crash),
            Some(Addressee::Missed(offer)) => {
                let crash = self.served(pass, op, offer.function, channel, request).filter(is_crash);
                Some(crash.unwrap_or_else(|| Outcome::Harms(missed(pass, op, request, offer), Ty::ANY)))
            }
        }
    }

    fn is_for_another(&mut self, sender: FnId, server: FnId, channel: Channel, request: Ty) -> bool {
        let steps = self.program.grammar.steps;
        let is_known = requests::is_known_elsewhere(&mut self.program, sender, server, channel, request);
        self.program.grammar.steps = steps;
        is_known
    }

    /// A message that just misses the module's own `receive` or `handle_info`.
    pub(super) fn believed_message(&mut self, pass: &Pass, op: &Op, message: Ty) -> Option<Rc<Failure>> {
        let sender = Some(pass.rules.function).filter(|&sender| self.program.is_own(sender))?;
        let Addressee::Missed(offer) = self.addressee(sender, Some(sender), Channel::Info, message)? else {
            return None;
        };
        // What a process sends to others often looks like what it gets, as `{stopped, Pid}` does like `{stop, From}`.
        let is_self = |data: &Term| {
            let &Term::Var(var) = data else { return false };
            let Definition::Op(source) = pass.rules.definition(pass.rules.original(var)) else { return false };
            source.named(&self.program.grammar).is_some_and(|call| (call.module, call.function) == ("erlang", "self"))
        };
        let has_received = pass.rules.ops()[..op.id as usize].iter().any(|earlier| pass.rules.is_receive(earlier));
        let is_inward =
            op.args().iter().any(is_self) || !has_received && !requests::is_in_loop(&mut self.program, sender);
        self.believes(is_inward.then(|| missed(pass, op, message, offer)))
    }

    /// What this `receive` gets, if the function has just sent a request that a loop of the module answers.
    pub(super) fn believed_reply(&mut self, pass: &Pass, op: &Op) -> Option<Outcome> {
        let (rules, program) = (pass.rules, &mut self.program);
        program.is_own(rules.function).then_some(())?;
        let mut before = rules.enclosing(op.id).into_iter().flat_map(|level| level.before).rev();
        let latest = before
            .find(|earlier| earlier.end > earlier.id + 1 || requests::sent(&program.grammar, earlier).is_some())?;
        let [_, request] = requests::sent(&program.grammar, latest)?;
        let steps = program.grammar.steps;
        let request = term(&mut program.grammar, request, &pass.env);
        let is_client = program.grammar.only(request).is_some_and(|only| !only.kids.is_empty())
            && !requests::is_in_loop(program, rules.function);
        let replies = is_client.then(|| requests::replies(program, request)).flatten();
        let outcome = replies.and_then(|replies| {
            let (grammar, clauses) = (&mut program.grammar, rules.receiving_clauses());
            let mut offers =
                clauses.iter().map(|it| Offer { shape: it.patterns[0].shape, function: rules.function, loc: it.loc });
            if offers.clone().any(|offer| grammar.overlaps(replies, offer.shape)) {
                return Some(Outcome::Returns(grammar.tuple(&[Ty::ANY, replies])));
            }
            // The operation that starts a `receive` has no place in the source.
            let offer = offers.next()?;
            let (code, values, cause) = (Code::ServerReply, [replies].into_iter().collect(), Cause::Missed(offer));
            let failure =
                Failure { function: rules.function, op: op.id, loc: offer.loc, code, values, cause, guard: None };
            Some(Outcome::Harms(Rc::new(failure), Ty::ANY))
        });
        program.grammar.steps = steps;
        self.believes(outcome)
    }

    /// What a library's spec leaves of the `values` that its code may give, if the next operation takes none of that.
    pub(super) fn believed_result(
        &mut self,
        pass: &Pass,
        op: &Op,
        names: [Sym; 2],
        arity: usize,
        values: Ty,
    ) -> Option<Ty> {
        let (&[result], true) = (&*op.binds, pass.record.is_some() && op.end < pass.rules.size) else { return None };
        let next = pass.rules.op(op.end);
        let position = next.terms().into_iter().position(|data| matches!(*data, Term::Var(var) if var == result))?;
        let (steps, program) = (self.program.grammar.steps, &mut self.program);
        // What a behaviour's start gives is up to the callback module.
        let is_behaviour = behaviours::callbacks_of(program.grammar.name(names[0])).next().is_some();
        (!is_behaviour && !program.is_in_project(names[0])).then_some(())?;
        let member = *program.functions_of(names[0]).first()?;
        let callee = program.find_exported(member, program.grammar.name(names[1]), arity as u32)?;
        let promised = specs::promised(program, callee)?;
        let promised = program.grammar.meet(values, promised);
        let is_refused = ![Ty::EMPTY, values].contains(&promised) && refuses(program, next, position, promised);
        program.grammar.steps = steps;
        self.believes(is_refused.then_some(promised))
    }

    /// Whether another node runs the same version of this module, which is believed of the caller's own.
    pub(super) fn believes_same_code(&mut self, caller: FnId, module: Sym) -> bool {
        let is_own = self.program.is_own(caller) && self.program.home_name(caller) == module;
        self.believes(is_own.then_some(())).is_some()
    }

    /// Looking for a belief must not use up the steps of a proof.
    fn addressee(&mut self, sender: FnId, server: Option<FnId>, channel: Channel, request: Ty) -> Option<Addressee> {
        let is_spelled_out =
            |head: Head| head.tag().is_some() || channel == Channel::Info && matches!(head, Head::Tuple { .. });
        self.program.grammar.only(request).filter(|only| is_spelled_out(only.head))?;
        let (key, steps) = ((sender, server, channel, request), self.program.grammar.steps);
        let found = self.addressees.get(&key).copied();
        let found = found.unwrap_or_else(|| self.find_addressee(sender, server, channel, request));
        self.program.grammar.steps = steps;
        *self.addressees.entry(key).or_insert(found)
    }

    fn find_addressee(
        &mut self,
        sender: FnId,
        server: Option<FnId>,
        channel: Channel,
        request: Ty,
    ) -> Option<Addressee> {
        models::is_in_project(&mut self.program, sender).then_some(())?;
        let mut servers = server.map_or_else(|| requests::own_servers(&mut self.program, sender), |one| vec![one]);
        if servers.is_empty() && requests::is_passing_on(&mut self.program, sender, request) {
            servers = requests::own_servers(&mut self.program, FnId(0));
        }
        servers.retain(|&server| channel == Channel::Info || self.obstacle(server).is_none());
        let program = &mut self.program;
        let found: Vec<_> = servers.iter().map(|&it| requests::reception(program, it, channel, request)).collect();
        let takers: Vec<_> =
            servers.iter().zip(&found).filter(|(_, it)| !it.takers.is_empty() || it.is_handed_on).collect();
        match *takers {
            [(&server, taken)] => return (!taken.takers.is_empty()).then_some(Addressee::Server(server)),
            [] => {}
            _ => return None,
        }
        let offers = found.iter().flat_map(|it| &it.others);
        let slips =
            offers.filter_map(|&offer| Some((offer, requests::slip(&mut program.grammar, request, offer.shape)?)));
        // Failing those, it may be a cast whose clause is for calls, or the like.
        let meant = slips.min_by_key(|&(_, slip)| slip).map(|(offer, _)| offer).or_else(|| {
            let mut routes = servers.iter().flat_map(|&server| Channel::ALL.map(|channel| (server, channel)));
            routes.find_map(|(server, channel)| {
                requests::reception(program, server, channel, request).clause_for(&program.grammar, request)
            })
        });
        let addressee = match (meant, &*servers) {
            (Some(offer), _) => Addressee::Missed(offer),
            (None, &[only]) if channel != Channel::Info => Addressee::Stranger(only),
            _ => return None,
        };
        let is_certain = server.is_some() && channel != Channel::Info;
        (is_certain || !self.is_for_another(sender, servers[0], channel, request)).then_some(addressee)
    }

    /// Whether the module never writes this key of the dictionary, and writes one that is nearly the same.
    pub(super) fn believes_unset(&mut self, reader: FnId, key: Ty) -> bool {
        let Some(key) = self.program.grammar.as_atom(key).filter(|_| self.program.is_own(reader)) else { return false };
        let program = &mut self.program;
        let is_stray = *self.stray_keys.entry(key).or_insert_with(|| {
            let (all, grammar) = (program.reach(program.own_functions()), &program.grammar);
            let mut has_twin = false;
            for op in all.iter().flat_map(|rules| rules.ops()) {
                match op.named(grammar).map(|call| (call.module, call.function, call.args)) {
                    Some(("erlang", "get" | "erase", _)) => {}
                    _ if op.terms().iter().any(|data| data.mentions(grammar, key)) => return false,
                    Some(("erlang", "put", [written, _])) => {
                        has_twin |= written
                            .atom(grammar)
                            .is_some_and(|it| spelling::is_near(grammar.name(key), grammar.name(it)));
                    }
                    _ => {}
                }
            }
            has_twin
        });
        self.believes(is_stray.then_some(())).is_some()
    }
}

/// Whether the operation is a case, a built-in or a local call that takes no such operand.
fn refuses(program: &mut Program, op: &Op, position: usize, values: Ty) -> bool {
    match &op.kind {
        OpKind::Case { clauses, .. } => {
            !clauses.iter().any(|clause| program.grammar.overlaps(values, clause.patterns[position].shape))
        }
        OpKind::Builtin { builtin, args } => {
            let mut given = vec![Ty::ANY; args.len()];
            given[position] = values;
            builtin.apply(&mut program.grammar, &given).is_err()
        }
        &OpKind::Call { function, .. } => program.rules(function).is_some_and(|rules| {
            let is_it = |data: &Term| matches!(*data, Term::Var(var) if var as usize == position);
            let first = rules.body.first().filter(|first| !matches!(first.kind, OpKind::Call { .. }));
            let used = first.and_then(|first| Some((first, first.terms().into_iter().position(is_it)?)));
            used.is_some_and(|(first, position)| refuses(program, first, position, values))
        }),
        _ => false,
    }
}

fn missed(pass: &Pass, op: &Op, request: Ty, offer: Offer) -> Rc<Failure> {
    Failure::new(pass.rules.function, op, Code::ServerRequest, &[request], Cause::Missed(offer))
}
