//! The requests and messages that a module has clauses for, and the servers that a module is the interface of.

use stt_lang::syntax::Loc;

use crate::builtins::notation::written;
use crate::grammar::{FnId, Grammar, Head, Production, Sym, Ty};
use crate::otp::{models, spelling};
use crate::pmrs::rules::{Block, Clause, Guard, Op, OpKind, Rules, Term, Var};
use crate::pmrs::{At, Program, Topic, term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Channel {
    Call,
    Cast,
    /// `!`, and the timers.
    Info,
}

impl Channel {
    pub const ALL: [Channel; 3] = [Channel::Call, Channel::Cast, Channel::Info];
}

/// A pattern that a request is tried against.
#[derive(Clone, Copy)]
pub struct Offer {
    pub shape: Ty,
    pub function: FnId,
    pub loc: Loc,
}

/// What a module does with one request. A clause that takes anything does not count as one for it.
#[derive(Default)]
pub struct Reception {
    /// The patterns that it may match.
    pub takers: Vec<Offer>,
    /// It goes whole to a guard, a fun or another module, which may know it.
    pub is_handed_on: bool,
    /// The patterns that it does not match.
    pub others: Vec<Offer>,
}

impl Reception {
    /// A pattern that names the request. `{Key, Value}` takes any pair, and shows no knowledge of this one.
    pub fn clause_for(&self, grammar: &Grammar, request: Ty) -> Option<Offer> {
        let tag = |ty| grammar.only(ty).and_then(|only| only.head.tag());
        self.takers.iter().copied().find(|taker| tag(taker.shape) == tag(request))
    }
}

/// `member` is any function of the module.
pub fn reception(program: &mut Program, member: FnId, channel: Channel, request: Ty) -> Reception {
    let other_events = match channel {
        _ if program.find_exported(member, "callback_mode", 0).is_none() => Ty::EMPTY,
        Channel::Call => written!("cast | info")(&mut program.grammar),
        Channel::Cast => written!("{call, _} | info")(&mut program.grammar),
        Channel::Info => written!("{call, _} | cast")(&mut program.grammar),
    };
    let mut walk = Walk { request, other_events, found: Reception::default(), entered: Vec::new() };
    for (handler, position) in handlers(program, member, channel) {
        walk.function(program, handler, position);
    }
    let waiting = if channel == Channel::Info { program.reach(program.neighbours(member)) } else { Vec::new() };
    for rules in waiting {
        rules.receiving_clauses().into_iter().for_each(|clause| walk.clause(program, &rules, clause, 0, &[]));
    }
    walk.found
}

/// The callbacks that may get a request, each with the parameter that holds it.
fn handlers(program: &Program, member: FnId, channel: Channel) -> Vec<(FnId, Var)> {
    let is_machine = program.find_exported(member, "callback_mode", 0).is_some();
    let exports = program.neighbours(member).filter(|&function| program.signature(function).exported);
    let handlers = exports.filter_map(|function| {
        let signature = program.signature(function);
        match (channel, signature.name.as_str(), signature.arity) {
            (_, "handle_event", 4) | (_, _, 3) if is_machine => Some((function, 1)),
            (Channel::Call, "handle_call", 3) | (Channel::Cast, "handle_cast", 2) => Some((function, 0)),
            (Channel::Info, "handle_info", 2 | 3) => Some((function, 0)),
            _ => None,
        }
    });
    handlers.collect()
}

/// Follows a request for as long as no pattern has looked at it.
struct Walk {
    request: Ty,
    /// The types of a `gen_statem`'s events that it does not arrive as.
    other_events: Ty,
    found: Reception,
    entered: Vec<(FnId, Var)>,
}

impl Walk {
    fn function(&mut self, program: &mut Program, function: FnId, parameter: Var) {
        if !self.entered.contains(&(function, parameter)) {
            self.entered.push((function, parameter));
            match program.written_rules(function) {
                Some(rules) => self.block(program, &rules, &rules.body, &[parameter]),
                None => self.found.is_handed_on = true,
            }
        }
    }

    /// `names` are the variables that hold the request.
    fn block(&mut self, program: &mut Program, rules: &Rules, block: &Block, names: &[Var]) {
        let is_it = |data: &Term| matches!(data, Term::Var(var) if names.contains(var));
        for op in block {
            match (&op.kind, op.terms().into_iter().position(is_it)) {
                (OpKind::Case { clauses, .. }, Some(column)) => {
                    clauses.iter().for_each(|clause| self.clause(program, rules, clause, column, names));
                }
                (&OpKind::Call { function, .. }, Some(position)) => self.function(program, function, position as Var),
                (OpKind::Remote { .. } | OpKind::Apply { .. } | OpKind::Builtin { .. }, Some(_)) => {
                    self.found.is_handed_on |=
                        !op.named(&program.grammar).is_some_and(|it| models::is_logger(it.module));
                }
                _ => op.blocks().into_iter().for_each(|inner| self.block(program, rules, inner, names)),
            }
        }
    }

    fn clause(&mut self, program: &mut Program, rules: &Rules, clause: &Clause, column: usize, names: &[Var]) {
        if clause.patterns[..column].iter().any(|kind| program.grammar.is_subset(kind.shape, self.other_events)) {
            return;
        }
        let pattern = &clause.patterns[column];
        if pattern.shape == Ty::ANY {
            let names = [names, &pattern.binds].concat();
            let mut tested = clause.guard.iter().flat_map(Guard::terms);
            self.found.is_handed_on |= tested.any(|data| matches!(data, Term::Var(var) if names.contains(var)));
            self.block(program, rules, &clause.body, &names);
        } else {
            let is_taken = program.grammar.overlaps(self.request, pattern.shape);
            let offers = if is_taken { &mut self.found.takers } else { &mut self.found.others };
            offers.push(Offer { shape: pattern.shape, function: rules.function, loc: clause.loc });
        }
    }
}

/// What the `receive`s of the checked module send back to an address in this message. None unless each clause that may
/// take it has that one use for the address.
pub fn replies(program: &mut Program, message: Ty) -> Option<Ty> {
    let mut replies = Ty::EMPTY;
    for rules in program.reach(program.own_functions()) {
        let (ops, grammar) = (rules.ops(), &mut program.grammar);
        for clause in rules.receiving_clauses() {
            if clause.patterns[0].shape == Ty::ANY || !grammar.overlaps(message, clause.patterns[0].shape) {
                continue;
            }
            let body = || clause.body.iter().flat_map(|op| &ops[op.id as usize..op.end as usize]);
            let mut bound = Vec::new();
            clause.patterns[0].each_var(&mut |var| bound.push(var));
            let from = body().find_map(|op| match *sent(grammar, op)?[0] {
                Term::Var(to) if bound.contains(&to) => Some(to),
                _ => None,
            })?;
            for op in body() {
                let mut is_used = false;
                op.terms().iter().for_each(|data| data.each_var(&mut |var| is_used |= var == from));
                if is_used {
                    let reply = term(grammar, sent(grammar, op)?[1], &vec![Ty::ANY; rules.variable_count()]);
                    replies = grammar.union(replies, reply);
                }
            }
        }
    }
    Some(replies).filter(|&replies| replies != Ty::EMPTY && replies != Ty::ANY)
}

/// Whether the operation gives a server's reply.
pub fn is_call(program: &mut Program, at: At) -> bool {
    let Some(rules) = program.rules(at.function) else { return false };
    let call = rules.op(at.op).named(&program.grammar);
    call.is_some_and(|call| matches!((call.module, call.function), ("gen_server" | "gen_statem", "call")))
}

/// The address and the message, if the operation is a `!`.
pub fn sent<'r>(grammar: &Grammar, op: &'r Op) -> Option<[&'r Term; 2]> {
    let is_send =
        op.named(grammar).is_some_and(|call| matches!((call.module, call.function), ("erlang", "!" | "send")));
    is_send.then(|| Some([op.args().first()?, op.args().get(1)?]))?
}

/// The one thing that keeps a request from matching a pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    Spelling,
    Size,
}

pub fn slip(grammar: &mut Grammar, request: Ty, shape: Ty) -> Option<Slip> {
    let (given, wanted) = (grammar.only(request)?.clone(), grammar.only(shape)?.clone());
    let size = |one: &Production| one.kids.len();
    if size(&given) != size(&wanted) {
        return (given.head.tag()? == wanted.head.tag()?).then_some(Slip::Size);
    }
    if let (Head::Atom(written), Head::Atom(meant)) = (given.head, wanted.head) {
        return spelling::is_near(grammar.name(written), grammar.name(meant)).then_some(Slip::Spelling);
    }
    let pairs = given.kids.into_iter().zip(wanted.kids);
    let differing: Vec<_> = pairs.filter(|&(given, wanted)| !grammar.overlaps(given, wanted)).collect();
    match (given.head, &*differing) {
        (Head::Tuple { .. }, &[(given, wanted)]) => slip(grammar, given, wanted),
        _ => None,
    }
}

fn server_named(program: &mut Program, name: Sym) -> Option<FnId> {
    program.functions_of(name).first().copied().filter(|&member| is_server(program, member))
}

fn is_server(program: &Program, member: FnId) -> bool {
    let callbacks = [("handle_call", 3), ("handle_cast", 2), ("callback_mode", 0)];
    callbacks.into_iter().any(|(name, arity)| program.find_exported(member, name, arity).is_some())
}

/// The servers that a module's requests are presumably for: itself, or else those that it starts or lends its name
/// to, as `cache` does to `cache_worker`.
pub fn own_servers(program: &mut Program, member: FnId) -> Vec<FnId> {
    if is_server(program, member) {
        return vec![member];
    }
    let prefix = format!("{}_", program.module_of(member).header().name);
    let mut names = program.related(Topic::Servers, "");
    names.retain(|name| name.starts_with(&prefix));
    for rules in program.reach(program.neighbours(member)) {
        let grammar = &program.grammar;
        for call in rules.ops().into_iter().filter_map(|op| op.named(grammar)) {
            match (call.module, call.args) {
                _ if !call.function.starts_with("start") => {}
                ("gen_server" | "gen_statem", [.., module, _, _]) => {
                    names.extend(module.atom(grammar).map(|module| grammar.name(module).to_string()));
                }
                (module, _) if program.is_listed(Topic::Checked, module) => names.push(module.into()),
                _ => {}
            }
        }
    }
    names.sort();
    names.dedup();
    let names: Vec<_> = names.iter().map(|name| program.grammar.symbol(name)).collect();
    names.into_iter().filter_map(|name| server_named(program, name)).collect()
}

/// Whether the sender is a general wrapper, and the request is the checked module's.
pub fn is_passing_on(program: &mut Program, sender: FnId, request: Ty) -> bool {
    let Some(tag) = program.grammar.only(request).and_then(|only| only.head.tag()) else { return false };
    let mut spells =
        |member| program.reach(program.neighbours(member)).iter().any(|rules| rules.mentions(&program.grammar, tag));
    spells(FnId(0)) && !spells(sender)
}

/// Whether a server other than `server` has a clause for it: one of the project, or one that the sender's module calls.
pub fn is_known_elsewhere(program: &mut Program, sender: FnId, server: FnId, channel: Channel, request: Ty) -> bool {
    let mut names = program.related(Topic::Servers, "");
    for rules in program.reach(program.neighbours(sender)) {
        names.extend(rules.ops().into_iter().filter_map(|op| Some(op.named(&program.grammar)?.module.to_owned())));
    }
    names.sort();
    names.dedup();
    names.retain(|name| *name != program.module_of(server).header().name);
    names.into_iter().any(|name| {
        let name = program.grammar.symbol(&name);
        let found = server_named(program, name).map(|other| reception(program, other, channel, request));
        found.is_some_and(|found| found.clause_for(&program.grammar, request).is_some())
    })
}

/// Whether the function runs in the module's own process: a callback or a loop leads to it, or it leads to a loop.
pub fn is_in_loop(program: &mut Program, function: FnId) -> bool {
    let leads = |program: &mut Program, from: &[FnId], to: &[FnId]| {
        program.reach(from.to_vec()).iter().any(|rules| to.contains(&rules.function))
    };
    let mut loops = Vec::new();
    for rules in program.reach(program.neighbours(function)).into_iter().filter(|rules| rules.waits) {
        let callees: Vec<_> = rules.ops().into_iter().flat_map(|op| op.local_functions(&program.grammar)).collect();
        loops.extend(leads(program, &callees, &[rules.function]).then_some(rules.function));
    }
    let callbacks = Channel::ALL.into_iter().flat_map(|channel| handlers(program, function, channel));
    let starts: Vec<_> = callbacks.map(|(handler, _)| handler).chain(loops.clone()).collect();
    leads(program, &starts, &[function]) || leads(program, &[function], &loops)
}
