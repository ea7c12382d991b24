//! How a run gets from one process to another: spawning, sending, receiving, and entering a server's loop.

use super::Move;
use super::calls::Call;
use super::cells::{Cell, Fit};
use super::run::{Frame, Run, Stage, Step, Stop};
use super::world::Process;
use crate::grammar::{Head, Ty};
use crate::otp::models::{Primitive, Store};
use crate::pmrs::rules::{Clause, OpKind};

impl Run<'_, '_> {
    pub fn spawn(&mut self, fun: Cell, call: Call) -> Step {
        let pid = self.cells.known(Ty::PID);
        let process = Process { address: pid, pid, fun, spot: call.spot };
        let leads =
            call.spot.zip(self.guide()).is_some_and(|(at, guide)| guide.within(at.copy, at.op..at.op + 1).is_some());
        if leads && (self.stage <= Stage::ToSource || self.cells.holds_source(fun)) && self.choices.pick(2) == 0 {
            let (parent, handlers) = (self.world.clone(), self.stack.handlers.clone());
            self.world.parent = Some(parent.own_pid);
            match self.switch_to(process, None) {
                Err(Stop::SentToParent(message)) => {
                    (self.world, self.stack.handlers) = (parent, handlers);
                    self.world.mailbox.push(message);
                    return Ok(pid);
                }
                other => return other,
            }
        }
        self.world.processes.push(process);
        if self.stage == Stage::ToSink && !leads {
            self.let_others_write(call, &Store::SHARED);
        }
        Ok(pid)
    }

    /// The run goes on in that process, and never returns from it.
    fn switch_to(&mut self, process: Process, message: Option<Cell>) -> Step {
        self.world.become_process(process.pid);
        self.world.mailbox.extend(message);
        self.world.is_server = false;
        self.stack.handlers.clear();
        self.apply(
            process.fun,
            Call { spot: process.spot, args: &[], gives: None, wanted: Ty::ANY, is_in_model: true },
        )?;
        Err(Stop::Lost)
    }

    pub fn deliver(&mut self, to: Cell, message: Cell) -> Step<()> {
        if self.world.parent.is_some_and(|parent| self.cells.find(parent) == self.cells.find(to)) {
            return Err(Stop::SentToParent(message));
        }
        let processes = self.world.processes.clone();
        match processes.into_iter().rfind(|process| self.solver().is_surely_same(process.address, to)) {
            Some(process) if self.choices.pick(2) == 0 => self.switch_to(process, Some(message)).map(|_| ()),
            _ => Ok(()),
        }
    }

    pub fn serve(&mut self, primitive: Primitive, server: Cell, event: Cell, call: Call) -> Step<()> {
        let (flow, ty) = (self.task.flow, self.solver().ty(server));
        let Some(spot) = call.spot.filter(|_| self.stage == Stage::ToSink && self.cells.holds_source(event)) else {
            return Ok(());
        };
        let behind = |at: crate::flow::Spot| {
            let name = self.evaluator.server_of(flow.function(at.copy), ty).ok()?;
            Some(self.evaluator.program.grammar.leaf(Head::Atom(name)))
        };
        let module = if primitive == Primitive::Start { Some(ty) } else { flow.in_project(spot).and_then(behind) };
        let is_its_loop =
            |&&copy: &&_| module.is_some_and(|module| flow.copy(copy).context == crate::flow::Context::Server(module));
        let main =
            flow.callees(spot).iter().find(is_its_loop).filter(|&&copy| self.task.to_sink.distance(copy).is_some());
        let (Some(module), Some(&main)) = (module, main) else { return Ok(()) };
        if self.choices.pick(2) == 1 {
            return Ok(());
        }
        self.hop(call.spot, Move::Sent);
        let [pid, module] = [Ty::PID, module].map(|ty| self.cells.known(ty));
        self.world.become_process(pid);
        self.world.is_server = true;
        // The caller's handlers see the server's exit, and may wait for it.
        self.enter(call.spot, flow.function(main), Some(main), &[module, event], Ty::ANY)?;
        Err(Stop::Lost)
    }

    /// The start of a `receive`: whether there is a message, and which.
    pub fn peek(&mut self) -> Cell {
        let has_one = self.cells.known(if self.world.mailbox.is_empty() { Ty::BOOL } else { Ty::TRUE });
        let message = self.cells.known(Ty::ANY);
        self.world.peeked = Some(message);
        self.cells.built(Head::Tuple { arity: 2, tag: None }, [has_one, message])
    }

    /// If this case is a `receive`'s, it takes the oldest known message that one of its clauses may match.
    pub fn take_message(&mut self, frame: &mut Frame, clauses: &[Clause], subjects: &[Cell]) -> Step<()> {
        let Some(peeked) = self.world.peeked.take_if(|peeked| subjects == [*peeked]) else { return Ok(()) };
        let takes = |clause: &&Clause| clause.body.last().is_some_and(|op| !matches!(op.kind, OpKind::Again));
        for (index, message) in self.world.mailbox.clone().into_iter().enumerate() {
            for clause in clauses.iter().filter(takes) {
                if self.test_clause(frame, clause, &[message])? != Fit::No {
                    self.world.mailbox.remove(index);
                    return Ok(self.solver().unify(peeked, message)?);
                }
            }
        }
        Ok(())
    }
}
