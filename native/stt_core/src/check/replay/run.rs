//! One run: a single path through the rules.

use std::ops::Range;
use std::rc::Rc;

use super::cells::{Cell, Cells, Content, Contradiction, Provenance};
use super::deferred::DeferredCalls;
use super::guide::Guide;
use super::search::{Choices, Task};
use super::solver::Solver;
use super::world::World;
use super::{Assumed, Assumption, Handler, Hop, Path};
use crate::eval::Evaluator;
use crate::flow::{CopyId, Form, Root, Spot};
use crate::grammar::{FnId, Head, Ty};
use crate::limits;
use crate::otp::specs;
use crate::pmrs::matching::Env;
use crate::pmrs::rules::{Block, Exception, Op, OpKind, Rules, Segment, Term, Try, Var};
use crate::pmrs::{At, bits, term};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Stage {
    ToApex,
    ToSource,
    ToSink,
    /// It has failed there, and the calls that were put off are being run.
    Verifying,
}

pub(super) enum Stop {
    /// This run shows nothing: it contradicts itself, fails elsewhere, or is out of steps.
    Lost,
    /// It shows nothing either: the value goes into code that is unknown, or has no model.
    Blind,
    Thrown(Cell),
    SentToParent(Cell),
    Arrived(Box<Path>),
}

impl From<Contradiction> for Stop {
    fn from(_: Contradiction) -> Stop {
        Stop::Lost
    }
}

pub(super) type Step<T = Cell> = Result<T, Stop>;

/// One call in progress.
pub(super) struct Frame {
    pub rules: Rc<Rules>,
    /// None for a function that the flow grammar does not have here.
    pub copy: Option<CopyId>,
    pub vars: Vec<Cell>,
}

impl Frame {
    pub fn spot(&self, op: &Op) -> Option<Spot> {
        self.copy.map(|copy| Spot { copy, op: op.id })
    }
}

/// What is in progress.
#[derive(Default)]
pub(super) struct Stack {
    /// The function that is being run.
    pub function: FnId,
    /// Each with its arguments.
    pub calls: Vec<(Option<Spot>, Rc<[Cell]>)>,
    /// By function and first operation.
    pub branches: Vec<(FnId, u32)>,
    pub handlers: Vec<Handler>,
    /// The sink is still to come in one of the calls.
    pub is_awaited: bool,
}

/// What becomes the [`Path`], if the run arrives.
#[derive(Default)]
pub(super) struct Notes {
    pub hops: Vec<Hop>,
    pub entries: Vec<(FnId, Vec<Cell>)>,
    pub assumptions: Vec<Assumption>,
}

pub(super) struct Run<'r, 'a> {
    pub evaluator: &'r mut Evaluator<'a>,
    pub task: &'r Task<'r>,
    pub choices: &'r mut Choices,
    pub cells: Cells,
    pub stage: Stage,
    pub steps: u64,
    pub world: World,
    pub stack: Stack,
    pub deferred: DeferredCalls,
    pub notes: Notes,
    unknown: Cell,
}

impl<'r, 'a> Run<'r, 'a> {
    pub fn new(evaluator: &'r mut Evaluator<'a>, task: &'r Task<'r>, choices: &'r mut Choices) -> Self {
        let mut cells = Cells::default();
        let (unknown, world) = (cells.known(Ty::ANY), World::new(&mut cells));
        let stage = if task.start.first.copy() == task.start.apex { Stage::ToSource } else { Stage::ToApex };
        let (stack, deferred, notes) = Default::default();
        Run { evaluator, task, choices, cells, stage, steps: 0, world, stack, deferred, notes, unknown }
    }

    pub fn solver(&mut self) -> Solver<'_> {
        Solver { cells: &mut self.cells, grammar: &mut self.evaluator.program.grammar, outline: self.task.outline }
    }

    pub fn progress(&self) -> u32 {
        self.stage as u32 + self.deferred.verified
    }

    pub fn guide(&self) -> Option<&'r Guide> {
        match self.stage {
            Stage::ToApex => Some(&self.task.to_apex),
            Stage::ToSource => Some(self.task.to_source),
            Stage::ToSink => Some(self.task.to_sink),
            Stage::Verifying => None,
        }
    }

    pub fn follow(&mut self) -> Stop {
        let (start, flow) = (self.task.start, self.task.flow);
        // Only a machine's loop can join two of its callbacks: the first decides the state that the second is called in.
        let in_machine =
            |root: Root| flow.copy(root.copy()).callers.iter().any(|caller| flow.is_in_machine(caller.copy));
        if in_machine(start.first)
            && start.second.is_some_and(|next| in_machine(next) || matches!(next, Root::Server(..)))
        {
            return Stop::Lost;
        }
        let ended = self.start(start.first, None).and_then(|result| {
            let second = start.second.filter(|_| self.stage == Stage::ToSink).ok_or(Stop::Lost)?;
            let handed = self.handed_back(result, second)?;
            if self.keep_for_later_call(result) || handed.is_some() {
                self.assume(Assumed::Caller, None);
                self.start(second, handed)
            } else {
                Err(Stop::Lost)
            }
        });
        ended.err().unwrap_or(Stop::Lost)
    }

    /// The part of the first call's result that the second takes, by their specs, with its place among the arguments.
    fn handed_back(&mut self, result: Cell, second: Root) -> Step<Option<(usize, Cell)>> {
        let flow = self.task.flow;
        for given in flow.gives.iter().filter(|given| given.copy == self.task.start.first.copy()) {
            let data = match given.position {
                Some(at) => self.solver().tuple(result)?.and_then(|(_, parts)| parts.get(at).copied()),
                None => Some(result),
            };
            let takes = flow.takes.iter().filter(|taken| (taken.copy, taken.data) == (second.copy(), given.data));
            let places: Vec<_> = takes.filter_map(|taken| taken.position).collect();
            if let Some(data) = data.filter(|&data| self.cells.holds_source(data) && !places.is_empty()) {
                return Ok(Some((places[self.choices.pick(places.len())], data)));
            }
        }
        Ok(None)
    }

    fn start(&mut self, root: Root, handed: Option<(usize, Cell)>) -> Step {
        let (copy, function) = (root.copy(), self.task.flow.function(root.copy()));
        let args: Vec<_> = match root {
            Root::Server(_, module) => {
                self.world.is_server = true;
                [module, self.evaluator.program.grammar.atom("start")].map(|ty| self.cells.known(ty)).into()
            }
            Root::Function(_) => {
                let unknown = Some(vec![Ty::ANY; self.task.flow.copy(copy).rules.arity].into());
                let params =
                    self.task.survey.params.get(function.0 as usize).unwrap_or(&unknown).as_ref().ok_or(Stop::Lost)?;
                let mut args: Vec<_> = params.iter().map(|&ty| self.cells.symbol(ty, Provenance::Input)).collect();
                self.keep_within_spec(function, &args)?;
                self.world.has_unseen_writes |= self.task.flow.is_callback(copy);
                // What the module itself has given comes back as it is, even if it breaks the spec.
                if let Some((arg, data)) = handed.and_then(|(at, data)| Some((args.get_mut(at)?, data))) {
                    *arg = data;
                }
                self.notes.entries.push((function, args.clone()));
                args
            }
        };
        self.enter(None, function, Some(copy), &args, Ty::ANY)
    }

    fn keep_within_spec(&mut self, function: FnId, args: &[Cell]) -> Step<()> {
        let program = &mut self.evaluator.program;
        let (module, signature) = (program.module_of(function).clone(), program.signature(function).clone());
        let domain = specs::domain(&mut program.grammar, &module, &signature.name, args.len());
        if !signature.exported {
            self.assume(Assumed::Caller, None);
        }
        let all = self.cells.built(Head::Tuple { arity: args.len() as u32, tag: None }, args);
        self.solver().narrow(all, domain.arguments)?;
        // The spec is no choice of the run's.
        args.iter().for_each(|&arg| self.cells.slot_mut(arg).is_narrowed = false);
        Ok(())
    }

    /// Runs a function's body. `wanted` is what its result must be for the run to be of any use.
    pub fn enter(
        &mut self,
        from: Option<Spot>,
        function: FnId,
        copy: Option<CopyId>,
        args: &[Cell],
        wanted: Ty,
    ) -> Step {
        let rules = self.evaluator.program.rules(function).filter(|rules| !rules.has_unsupported).ok_or(Stop::Blind)?;
        if self.stack.calls.len() > limits::REPLAY_DEPTH || rules.arity != args.len() {
            return Err(Stop::Lost);
        }
        if self.stage == Stage::ToApex && copy == Some(self.task.start.apex) {
            self.stage = Stage::ToSource;
        }
        let mut vars = args.to_vec();
        vars.resize(rules.variable_count(), self.unknown);
        self.stack.calls.push((from, args.into()));
        let caller = std::mem::replace(&mut self.stack.function, function);
        let result = self.block(&mut Frame { rules: Rc::clone(&rules), copy, vars }, &rules.body, wanted);
        self.stack.calls.pop();
        self.stack.function = caller;
        result
    }

    pub fn block(&mut self, frame: &mut Frame, block: &Block, wanted: Ty) -> Step {
        let Some((last, others)) = block.split_last() else { return Err(Stop::Lost) };
        for op in others {
            let is_awaited = self.stack.is_awaited;
            self.stack.is_awaited |= self.holds_failure(frame, op.end..last.end);
            let value = self.op(frame, op, Ty::ANY);
            self.stack.is_awaited = is_awaited;
            self.bind_results(frame, &op.binds, value?)?;
        }
        self.op(frame, last, wanted)
    }

    fn bind_results(&mut self, frame: &mut Frame, vars: &[Var], value: Cell) -> Step<()> {
        match *vars {
            [] => {}
            [var] => frame.vars[var as usize] = value,
            _ => {
                let head = Head::Tuple { arity: vars.len() as u32, tag: None };
                let parts = self.solver().parts(value, head, vars.len())?;
                vars.iter().zip(parts.iter()).for_each(|(&var, &part)| frame.vars[var as usize] = part);
            }
        }
        Ok(())
    }

    fn op(&mut self, frame: &mut Frame, op: &Op, wanted: Ty) -> Step {
        self.steps += 1;
        if self.steps > limits::RUN_STEPS {
            return Err(Stop::Lost);
        }
        self.choices.cover(self.stage, frame.rules.function, op.id);
        let spot = frame.spot(op);
        let is_source = spot == Some(self.task.example.source) && self.is_seeking();
        let operands: Vec<_> = op.terms().into_iter().map(|data| self.operand(frame, data, is_source)).collect();
        if self.is_at_failure(frame, op) {
            self.try_to_fail(frame, op, &operands)?;
        }
        let value = match &op.kind {
            OpKind::Value(_) if frame.rules.is_receive(op) => self.peek(),
            OpKind::Value(_) => operands[0],
            OpKind::Call { .. } | OpKind::Builtin { .. } | OpKind::Remote { .. } | OpKind::Apply { .. } => {
                self.call_op(frame, op, &operands, wanted)?
            }
            OpKind::Map { entries, .. } => self.map(entries.iter().map(|entry| entry.0), &operands)?,
            OpKind::Bits(segments) => self.bits(frame, op, segments)?,
            OpKind::Case { clauses, .. } => self.case(frame, op, clauses, &operands, wanted)?,
            OpKind::Choice(blocks) => {
                // A loop's first choice is whether to begin at `init/1`.
                let assumed = (!self.world.is_server || self.stack.calls.len() > 1).then_some(Assumed::State);
                let chosen = self.choose(frame, op, blocks.iter().map(Into::into).collect(), wanted, assumed)?;
                self.branch(frame, &blocks[chosen], wanted)?
            }
            OpKind::Try(parts) => self.try_catch(frame, op, parts, wanted)?,
            OpKind::Raise(Exception::Throw(_)) => return Err(Stop::Thrown(operands[0])),
            _ => return Err(Stop::Lost),
        };
        if is_source
            && matches!(self.task.flow.graph.value(self.task.example.value).form, Form::Result(_) | Form::Map { .. })
        {
            self.found_source(value);
        }
        Ok(value)
    }

    pub fn is_at_failure(&self, frame: &Frame, op: &Op) -> bool {
        self.stage == Stage::ToSink && frame.spot(op) == Some(self.task.flow.demands[self.task.example.demand].spot)
    }

    pub fn holds_failure(&self, frame: &Frame, ops: Range<u32>) -> bool {
        let place = self.task.flow.demands[self.task.example.demand].spot;
        frame.copy == Some(place.copy) && ops.contains(&place.op)
    }

    fn is_seeking(&self) -> bool {
        matches!(self.stage, Stage::ToSource | Stage::ToSink)
    }

    fn found_source(&mut self, value: Cell) {
        self.cells.mark_source(value);
        self.stage = Stage::ToSink;
    }

    fn operand(&mut self, frame: &Frame, data: &Term, is_source: bool) -> Cell {
        let (task, grammar) = (self.task, &mut self.evaluator.program.grammar);
        let form = &task.flow.graph.value(task.example.value).form;
        let (cell, is_it) = match data {
            Term::Build(head, parts) if is_source => {
                let is_it = match form {
                    Form::Record(record, _) => record == head,
                    _ => term(grammar, data, &vec![Ty::ANY; frame.vars.len()]) == task.outline,
                };
                let parts: Vec<_> = parts.iter().map(|part| self.operand(frame, part, true)).collect();
                // A pair that is taken apart and put together again is still its maker's.
                let is_rebuilt =
                    is_it && matches!(head, Head::Tuple { tag: None, .. }) && self.cells.has_built(*head, &parts);
                (self.cells.built(*head, parts), is_it && !is_rebuilt)
            }
            Term::Const(ty) if is_source && !matches!(form, Form::Result(_)) => {
                (self.cells.known(*ty), grammar.has_part_within(*ty, task.outline))
            }
            _ => return self.solver().term(data, &frame.vars),
        };
        if is_it {
            self.found_source(cell);
        }
        cell
    }

    fn map(&mut self, must_exist: impl Iterator<Item = bool>, operands: &[Cell]) -> Step {
        let (mut solver, mut map) = (self.solver(), operands[0]);
        solver.narrow(map, Ty::MAP)?;
        for (must_exist, pair) in must_exist.zip(operands[1..].chunks(2)) {
            if must_exist {
                solver.assume_entry(map, pair[0])?;
            }
            map = solver.cells.add(Content::Entry { base: map, key: pair[0], value: Some(pair[1]) }, Provenance::Other);
        }
        Ok(map)
    }

    fn bits(&mut self, frame: &Frame, op: &Op, segments: &[Segment<Term>]) -> Step {
        let (mut env, mut vars, mut solver) = (Env::unknown(frame.vars.len()), Vec::new(), self.solver());
        op.terms().into_iter().for_each(|data| data.each_var(&mut |var| vars.push(var)));
        vars.iter().for_each(|&var| env.bind(var, solver.ty(frame.vars[var as usize])));
        let built = bits::build(solver.grammar, segments, &mut env).map_err(|_| Stop::Lost)?;
        vars.into_iter().try_for_each(|var| solver.narrow(frame.vars[var as usize], env[var as usize]))?;
        Ok(self.cells.known(built))
    }

    /// What the evaluator found that the operation gives, for all the module's callers together.
    pub fn surveyed(&self, function: FnId, op: u32) -> Option<Ty> {
        Some(self.task.survey.sites.get(function.0 as usize)?.get(op as usize)?.outcome.values())
    }

    fn try_catch(&mut self, frame: &mut Frame, op: &Op, parts: &Try, wanted: Ty) -> Step {
        let distance = |block: &Block| self.distance(frame, block);
        let [in_body, in_handler] = [distance(&parts.body).or(distance(&parts.success)), distance(&parts.handler)];
        // What is caught is not followed, so any body that calls something may be taken to raise it.
        let is_skipped =
            self.stage <= Stage::ToSource && in_handler.is_some() && (in_body.is_none() || self.choices.pick(2) == 1);
        let ([class, reason, trace], thrown) = (parts.exception, self.evaluator.program.grammar.atom("throw"));
        let caught = if is_skipped {
            self.assume(Assumed::Exception, frame.spot(op));
            [Ty::ATOM, Ty::ANY].map(|ty| self.cells.known(ty))
        } else {
            let is_far = self.stage == Stage::ToApex;
            self.stack.handlers.push(Handler { at: At { function: frame.rules.function, op: op.id }, is_far });
            let body = self.block(frame, &parts.body, Ty::ANY);
            self.stack.handlers.pop();
            match body {
                Err(Stop::Thrown(value)) => [self.cells.known(thrown), value],
                other => {
                    self.bind_results(frame, &parts.vars, other?)?;
                    return self.block(frame, &parts.success, wanted);
                }
            }
        };
        [frame.vars[class as usize], frame.vars[reason as usize]] = caught;
        frame.vars[trace as usize] = self.cells.known(Ty::ANY);
        self.block(frame, &parts.handler, wanted)
    }
}
