//! What a run knows beyond its variables: stores, processes and messages.

use super::calls::Call;
use super::cells::{Cell, Cells, Content, Fit, Provenance};
use super::run::{Run, Stage, Step, Stop};
use super::stores::Stored;
use super::{Assumed, Move};
use crate::grammar::{FnId, Head, Ty};
use crate::otp::models::{Primitive, Store};
use crate::pmrs::rules::{Pattern, PatternKind};

#[derive(Clone, Copy)]
pub(super) struct Process {
    /// Its pid, or a name that it is registered under.
    pub address: Cell,
    pub pid: Cell,
    pub fun: Cell,
    pub spot: Option<crate::flow::Spot>,
}

#[derive(Clone)]
pub(super) struct World {
    /// The run is a behaviour's loop, whose messages to itself decide what it does next.
    pub is_server: bool,
    pub own_pid: Cell,
    /// The process that spawned this one, and goes on if this one sends it the value.
    pub parent: Option<Cell>,
    pub stored: Vec<Stored>,
    /// Code that the run has not followed may have filled the stores, as a server's `init/1` has before a request.
    pub has_unseen_writes: bool,
    /// The oldest first.
    pub mailbox: Vec<Cell>,
    pub processes: Vec<Process>,
    /// The symbol that a `receive` is about to match.
    pub peeked: Option<Cell>,
    /// A record that an earlier call gave, which a later one may be handed.
    own_data: Option<Cell>,
}

impl World {
    pub fn new(cells: &mut Cells) -> World {
        let (is_server, parent, stored, mailbox, processes, peeked, own_data) = Default::default();
        let (own_pid, has_unseen_writes) = (cells.known(Ty::PID), false);
        World { is_server, own_pid, parent, stored, has_unseen_writes, mailbox, processes, peeked, own_data }
    }

    pub fn holds_source(&self, cells: &Cells) -> bool {
        let stored = self.stored.iter().map(|stored| stored.value);
        stored.chain(self.mailbox.iter().copied()).chain(self.own_data).any(|cell| cells.holds_source(cell))
    }

    pub fn forget_all_but_source(&mut self, cells: &Cells) {
        self.stored.retain(|stored| cells.holds_source(stored.value));
        self.has_unseen_writes = true;
    }

    pub fn become_process(&mut self, pid: Cell) {
        self.own_pid = pid;
        self.mailbox.clear();
        self.stored.retain(|stored| stored.store != Store::Dictionary);
    }
}

impl Run<'_, '_> {
    pub fn primitive(&mut self, primitive: Primitive, call: Call) -> Step {
        let is_source = |this: &Self, cell| this.stage == Stage::ToSink && this.cells.holds_source(cell);
        match (primitive, call.args) {
            (Primitive::Read(store), &[place, key]) => return self.read(store, place, key, call),
            (Primitive::Write(store), &[place, key, value]) => self.write(Stored { store, place, key, value }, call)?,
            (Primitive::Rows, &[table]) => return self.rows(table, call),
            (Primitive::NoBag, &[table]) if self.table_options(table).may_be_bag => return Err(Stop::Lost),
            (Primitive::Forget(store), _) => {
                self.world.stored.retain(|stored| stored.store != store);
                self.world.has_unseen_writes = true;
            }
            (Primitive::Past, _) => {
                self.assume(Assumed::State, call.spot);
                self.world.has_unseen_writes = true;
            }
            (Primitive::Suppose, _) => self.assume(Assumed::Event, call.spot),
            (Primitive::Send | Primitive::SendLater, &[to, message]) => {
                if is_source(self, message) {
                    self.hop(call.spot, Move::Sent);
                    self.deliver(to, message)?;
                }
                let is_own = self.cells.find(to) == self.cells.find(self.world.own_pid);
                if is_own && (primitive == Primitive::Send || is_source(self, message)) {
                    self.world.mailbox.push(message);
                }
            }
            (Primitive::Receive, _) => {
                let message = (!self.world.mailbox.is_empty()).then(|| self.world.mailbox.remove(0));
                return Ok(self.optional(message));
            }
            (Primitive::Cancel, _) => self.world.mailbox.clear(),
            (Primitive::Serve | Primitive::Start, &[server, event]) => {
                self.serve(primitive, server, event, call)?;
                self.let_others_write(call, &Store::SHARED);
            }
            (Primitive::Evaluated, _) => {
                let spot = call.spot.and_then(|spot| self.task.flow.in_project(spot));
                let gives = spot.and_then(|spot| self.surveyed(self.task.flow.function(spot.copy), spot.op));
                let reply = spot.and_then(|spot| self.reply_to_this_request(spot)).unwrap_or(Ty::ANY);
                return match self.evaluator.program.grammar.meet(gives.unwrap_or(Ty::ANY), reply) {
                    Ty::EMPTY if reply != Ty::ANY => Err(Stop::Lost),
                    gives => Ok(self.cells.known(gives)),
                };
            }
            (Primitive::Spawn, &[fun]) => return self.spawn(fun, call),
            (Primitive::Register, &[name, pid]) => {
                let named =
                    self.world.processes.iter().find(|process| self.cells.find(process.pid) == self.cells.find(pid));
                self.world.processes.extend(named.map(|&process| Process { address: name, ..process }));
            }
            (Primitive::OwnPid, _) => return Ok(self.world.own_pid),
            (Primitive::Unpack, &[tuple]) => return self.unpack(tuple),
            (Primitive::Pack, &[list]) => return self.pack(list),
            (Primitive::Entries, &[map]) => return self.pairs(map),
            _ => {}
        }
        Ok(self.cells.known(Ty::ANY))
    }

    /// The survey's reply is for all the requests of a `gen_server:call`, and may hold parts of the others.
    fn reply_to_this_request(&mut self, spot: crate::flow::Spot) -> Option<Ty> {
        let rules = &self.task.flow.copy(spot.copy).rules;
        let op = rules.op(spot.op);
        op.named(&self.evaluator.program.grammar)
            .filter(|call| (call.module, call.function) == ("gen_server", "call"))?;
        let (_, args) = self.stack.calls.last()?.clone();
        let &[server, request, ..] = &*self.solver().tys(&args) else { return None };
        // A value that the request only may hold, for all that the run knows yet, cannot be taken from its echo.
        let grammar = &mut self.evaluator.program.grammar;
        let parts = grammar.reachable([request]);
        let is_uncertain = parts.iter().any(|&part| grammar.only(part).is_none());
        let mut known = parts.into_iter().filter(|&part| part != Ty::ANY);
        if self.stage == Stage::ToSource && is_uncertain && known.any(|part| grammar.overlaps(part, self.task.outline))
        {
            return Some(Ty::EMPTY);
        }
        self.steps += crate::limits::REPLAY_EVALUATION_STEPS;
        Some(self.evaluator.reply_at(rules, op, server, request))
    }

    /// `{Value}`, or `none`.
    pub fn optional(&mut self, value: Option<Cell>) -> Cell {
        match value {
            Some(value) => self.cells.built(Head::Tuple { arity: 1, tag: None }, [value]),
            None => self.cells.known(self.evaluator.program.grammar.atom("none")),
        }
    }

    /// Funs and servers that the run does not follow from this call may write to the stores that they can reach.
    pub fn let_others_write(&mut self, call: Call, stores: &[Store]) {
        let flow = self.task.flow;
        if call.spot.is_some_and(|spot| flow.callees(spot).iter().any(|&copy| flow.copy(copy).has_effects)) {
            self.world.stored.retain(|stored| !stores.contains(&stored.store));
            self.world.has_unseen_writes = true;
        }
    }

    fn pairs(&mut self, map: Cell) -> Step {
        let mut solver = self.solver();
        solver.narrow(map, Ty::MAP)?;
        let (entries, map) = solver.entries(map);
        let to_list = crate::builtins::find("maps", "to_list", 1).ok_or(Stop::Lost)?;
        let others = solver.builtin(to_list, &[map])?;
        Ok(entries.into_iter().filter_map(|(key, value)| Some([key, value?])).fold(others, |rest, pair| {
            let pair = self.cells.built(Head::Tuple { arity: 2, tag: None }, pair);
            self.cells.built(Head::Cons, [pair, rest])
        }))
    }

    /// If the tuple is the followed value, its first element stands for it until it is packed again.
    fn unpack(&mut self, tuple: Cell) -> Step {
        let Some((_, parts)) = self.solver().tuple(tuple)? else { return self.by_builtin("tuple_to_list", tuple) };
        parts
            .first()
            .filter(|_| self.cells.slot(tuple).is_source)
            .into_iter()
            .for_each(|&first| self.cells.mark_source(first));
        let nil = self.cells.known(Ty::NIL);
        Ok(parts.iter().rev().fold(nil, |rest, &part| self.cells.built(Head::Cons, [part, rest])))
    }

    fn pack(&mut self, list: Cell) -> Step {
        let Some(parts) = self.elements(list)?.filter(|parts| !parts.is_empty()) else {
            return self.by_builtin("list_to_tuple", list);
        };
        let (first, is_source) = (self.solver().ty(parts[0]), self.cells.slot(parts[0]).is_source);
        let head = Head::Tuple { arity: parts.len() as u32, tag: self.evaluator.program.grammar.as_atom(first) };
        let tuple = self.cells.built(head, parts);
        if is_source && {
            let outline = self.task.outline;
            self.solver().fit(tuple, outline) == Fit::Yes
        } {
            self.cells.mark_source(tuple);
        }
        Ok(tuple)
    }

    fn by_builtin(&mut self, name: &str, arg: Cell) -> Step {
        Ok(self.solver().builtin(crate::builtins::find("erlang", name, 1).ok_or(Stop::Lost)?, &[arg])?)
    }

    /// After the first of two calls: whether the second has a way to get the value.
    pub fn keep_for_later_call(&mut self, result: Cell) -> bool {
        // A callback's record goes back to its loop, together with a state's name that a later call must respect.
        let is_handed_out = !self.task.flow.is_callback(self.task.start.first.copy());
        let (pid, mut pending) = (self.cells.known(Ty::PID), Vec::from_iter(is_handed_out.then_some(result)));
        self.world.become_process(pid);
        self.world.processes.clear();
        while let Some(cell) = pending.pop().filter(|_| self.stage == Stage::ToSink) {
            let ty = self.solver().ty(cell);
            match (self.evaluator.program.grammar.only(ty).map(|only| only.head), &self.cells.slot(cell).content) {
                _ if !self.cells.holds_source(cell) => {}
                (Some(head), _) if self.is_own_record(head) => self.world.own_data = Some(cell),
                (Some(Head::Tuple { .. }), Content::Built(_, parts)) => pending.extend(parts.iter()),
                _ => {}
            }
        }
        self.world.holds_source(&self.cells)
    }

    /// The module that builds it may have another record of that name and size, such as an older version.
    fn is_own_record(&self, head: Head) -> bool {
        let program = &self.evaluator.program;
        let fields = |beside: FnId| {
            let name = program.grammar.name(head.tag()?);
            program
                .module_of(beside)
                .header()
                .records
                .iter()
                .find(|record| record.name == *name)
                .map(|record| &record.fields)
        };
        let maker = self.task.flow.function(self.task.example.source.copy);
        program.is_record(FnId(0), head) && fields(maker).is_none_or(|theirs| Some(theirs) == fields(FnId(0)))
    }

    /// Lets an argument be the earlier call's record, if the pattern takes that record there.
    pub fn offer_own_data(&mut self, pattern: &Pattern, cell: Cell) -> Step<()> {
        let Some(record) = self.world.own_data else { return Ok(()) };
        let head = |this: &Self, ty| this.evaluator.program.grammar.only(ty).map(|only| only.head);
        let ty = self.solver().ty(record);
        if head(self, pattern.shape) == head(self, ty) {
            let slot = self.cells.slot(cell);
            if slot.provenance == Provenance::Input && matches!(slot.content, Content::Symbol { .. }) {
                self.world.own_data = None;
                self.solver().unify(cell, record)?;
            }
        } else if let PatternKind::Build(head, patterns) = &pattern.kind {
            let parts = self.solver().parts(cell, *head, patterns.len())?;
            patterns.iter().zip(parts.iter()).try_for_each(|(pattern, &part)| self.offer_own_data(pattern, part))?;
        }
        Ok(())
    }
}
