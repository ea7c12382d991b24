//! A run's calls: those on its path are entered, and the others are put off until it has arrived.

use super::cells::{Cell, Fit, Provenance};
use super::deferred::Callee;
use super::run::{Frame, Run, Stage, Step, Stop};
use super::{Assumed, Hop, Move};
use crate::builtins::Builtin;
use crate::flow::{Context, CopyId, Spot};
use crate::grammar::{FnId, Head, Sym, Ty};
use crate::limits;
use crate::otp::models::{self, Primitive, Store};
use crate::pmrs::rules::{Op, OpKind, Target};

/// What is known of a call where it is made.
#[derive(Clone, Copy)]
pub(super) struct Call<'c> {
    pub spot: Option<Spot>,
    pub args: &'c [Cell],
    /// Holds all that it can give.
    pub gives: Option<Ty>,
    pub wanted: Ty,
    /// A model makes it, and models follow all of their own calls.
    pub is_in_model: bool,
}

impl Run<'_, '_> {
    pub fn call_op(&mut self, frame: &Frame, op: &Op, operands: &[Cell], wanted: Ty) -> Step {
        let is_in_model = self.task.flow.models.holds(frame.rules.function);
        let call = Call {
            spot: frame.spot(op),
            args: operands,
            gives: self.surveyed(frame.rules.function, op.id),
            wanted,
            is_in_model,
        };
        if call.gives == Some(Ty::EMPTY) && call.spot.is_none_or(|spot| !self.leads_on(spot)) {
            return Err(Stop::Lost);
        }
        match &op.kind {
            OpKind::Call { function, .. } => self.function(*function, call),
            OpKind::Builtin { builtin, .. } => self.builtin(builtin, call),
            OpKind::Apply { .. } => self.apply(operands[0], Call { args: &operands[1..], ..call }),
            _ => self.remote([operands[0], operands[1]], Call { args: &operands[2..], ..call }),
        }
    }

    fn holds_source(&self, args: &[Cell]) -> bool {
        self.stage == Stage::ToSink && args.iter().any(|&arg| self.cells.holds_source(arg))
    }

    fn leads_on(&self, spot: Spot) -> bool {
        self.guide().is_some_and(|guide| guide.within(spot.copy, spot.op..spot.op + 1).is_some())
    }

    pub fn copy_for(&self, spot: Option<Spot>, function: FnId) -> Option<CopyId> {
        let flow = self.task.flow;
        flow.callees(spot?).iter().copied().find(|&copy| flow.function(copy) == function)
    }

    /// Whether the call may take the run nearer to its goal, or change what it knows.
    fn is_on_the_path(&mut self, copy: CopyId, call: Call) -> bool {
        let Some(guide) = self.guide() else { return false };
        let distance =
            guide.distance(copy).or((self.stage == Stage::ToApex && copy == self.task.start.apex).then_some(0));
        let leads_to_sink = self.task.to_sink.distance(copy).is_some();
        let has_effects = self.task.flow.copy(copy).has_effects;
        if has_effects && (self.world.is_server || self.world.holds_source(&self.cells) || leads_to_sink) {
            return true;
        }
        match (self.stage, distance.zip(call.spot)) {
            (Stage::ToSink, _) => self.holds_source(call.args) || leads_to_sink && self.world.holds_source(&self.cells),
            (_, Some((distance, spot))) => match guide.within(spot.copy, spot.op + 1..u32::MAX) {
                // Something later leads there too, so either may be the way.
                Some(later) => (self.choices.pick(2) == 0) == (distance < later),
                None => true,
            },
            _ => false,
        }
    }

    fn function(&mut self, function: FnId, call: Call) -> Step {
        let (copy, is_model) = (self.copy_for(call.spot, function), self.task.flow.models.holds(function));
        if !(is_model && call.is_in_model || copy.is_some_and(|copy| self.is_on_the_path(copy, call))) {
            if copy.is_some_and(|copy| self.task.flow.copy(copy).has_effects) {
                self.world.forget_all_but_source(&self.cells);
            }
            if copy.is_none()
                && self.world.holds_source(&self.cells)
                && models::is_in_project(&mut self.evaluator.program, function)
            {
                self.assume(Assumed::Budget, call.spot);
            }
            // The project's code may pick the value out, and throw.
            let is_unread =
                self.holds_source(call.args) && models::is_in_project(&mut self.evaluator.program, function);
            return if is_unread { Err(Stop::Blind) } else { self.put_off(Callee::Function(function), call) };
        }
        let is_given = self.holds_source(call.args);
        let in_project = copy.is_some_and(|copy| self.task.flow.copy(copy).context == Context::Project);
        if is_given && in_project {
            self.hop(call.spot, Move::PassedTo(function));
        }
        let (hops, stage) = (self.notes.hops.len(), self.stage);
        let result = self.enter(call.spot, function, copy, call.args, call.wanted)?;
        if stage < self.stage
            && self.stage == Stage::ToSink
            && !self.holds_source(&[result])
            && !self.world.holds_source(&self.cells)
        {
            return Err(Stop::Lost);
        }
        if is_given {
            // It was here before the call, so the way that it took inside says nothing.
            let is_kept = self.notes.hops[hops..].iter().any(|hop| matches!(hop.kind, Move::Stored | Move::Sent));
            self.notes.hops.truncate(if is_kept { self.notes.hops.len() } else { hops - usize::from(in_project) });
        } else if in_project && self.holds_source(&[result]) {
            self.hop(call.spot, Move::ReturnedBy(function));
        }
        Ok(result)
    }

    pub fn hop(&mut self, spot: Option<Spot>, kind: Move) {
        let flow = self.task.flow;
        let Some(spot) = spot else { return };
        self.notes.hops.push(match (flow.in_project(spot), kind) {
            (None, Move::PassedTo(callback)) => Hop { spot, kind: Move::KeptFor(callback) },
            (in_project, _) => Hop { spot: in_project.unwrap_or(spot), kind },
        });
    }

    fn builtin(&mut self, builtin: &'static Builtin, call: Call) -> Step {
        let model = self.task.flow.models.find(builtin.module, builtin.name, call.args.len());
        match model.filter(|&model| self.is_worth_entering(model, call)) {
            Some(model) => self.enter(call.spot, model, self.copy_for(call.spot, model), call.args, call.wanted),
            None => Ok(self.solver().builtin(builtin, call.args)?),
        }
    }

    /// A model that walks a list would have to guess the length of one that is not known.
    fn is_worth_entering(&mut self, model: FnId, call: Call) -> bool {
        let Some(copy) = self.copy_for(call.spot, model) else { return false };
        let flow = self.task.flow;
        let is_loop = flow.copy(copy).calls_within;
        self.stage != Stage::Verifying
            && (!is_loop
                || flow.copy(copy).has_effects
                || self.is_on_the_path(copy, call)
                || self.world.holds_source(&self.cells))
    }

    pub fn apply(&mut self, fun: Cell, call: Call) -> Step {
        let is_needed = self.holds_source(call.args) || call.spot.is_some_and(|spot| self.leads_on(spot));
        let applicable = self.evaluator.program.grammar.leaf(Head::AnyFun(Some(call.args.len() as u32)));
        self.solver().narrow(fun, applicable)?;
        if is_needed {
            self.force(fun)?;
        }
        let ty = self.solver().ty(fun);
        let mut funs = self.evaluator.program.grammar.productions(ty).to_vec();
        if funs.iter().any(|fun| !fun.head.is_one_callee()) || funs.len() > 1 && !is_needed {
            return self.unknown_code(Callee::Fun(fun), call);
        }
        funs.sort_by_key(|fun| match (fun.head, self.guide()) {
            (Head::Closure { function, .. }, Some(guide)) => {
                self.copy_for(call.spot, function).and_then(|copy| guide.distance(copy)).unwrap_or(u32::MAX)
            }
            _ => u32::MAX,
        });
        let chosen = &funs[self.choices.pick(funs.len())];
        let exactly = self.evaluator.program.grammar.build(chosen.head, &chosen.kids);
        self.solver().narrow(fun, exactly)?;
        match chosen.head {
            Head::Closure { function, .. } => {
                let captures = self.solver().parts(fun, chosen.head, chosen.kids.len())?;
                self.function(function, Call { args: &[&captures, call.args].concat(), ..call })
            }
            Head::ExternalFun { module, function, .. } => self.named(module, function, call),
            _ => Err(Stop::Lost),
        }
    }

    pub fn atom(&mut self, cell: Cell) -> Option<Sym> {
        let ty = self.solver().ty(cell);
        self.evaluator.program.grammar.as_atom(ty)
    }

    pub fn remote(&mut self, names: [Cell; 2], call: Call) -> Step {
        let is_needed = self.holds_source(call.args) || call.spot.is_some_and(|spot| self.leads_on(spot));
        if is_needed {
            names.into_iter().try_for_each(|name| self.force(name))?;
        }
        if let [Some(module), Some(function)] = names.map(|name| self.atom(name)) {
            return self.named(module, function, call);
        }
        // An outside value may name any callee that the flow grammar has for this call, but not one to pass a value to.
        let (flow, guide) = (self.task.flow, self.guide().filter(|_| self.stage <= Stage::ToSource));
        let callees = call.spot.map_or(&[][..], |spot| flow.callees(spot));
        let is_near =
            |&copy: &CopyId| guide.is_some_and(|g| g.distance(copy).is_some() || copy == self.task.start.apex);
        let callees: Vec<_> = callees.iter().copied().filter(is_near).collect();
        let Some(&copy) = callees.get(self.choices.pick(callees.len())) else {
            return self.unknown_code(Callee::Names(names), call);
        };
        self.assume(Assumed::Name, call.spot);
        let (program, function) = (&mut self.evaluator.program, flow.function(copy));
        let written = [program.module_of(function).header().name.clone(), program.signature(function).name.clone()];
        for (name, atom) in names.into_iter().zip(written.map(|name| program.grammar.atom(&name))) {
            self.solver().narrow(name, atom)?;
        }
        self.function(function, call)
    }

    fn named(&mut self, module: Sym, function: Sym, call: Call) -> Step {
        let program = &mut self.evaluator.program;
        let (module_name, name) = (program.grammar.name(module).clone(), program.grammar.name(function).clone());
        if let Some(primitive) = Primitive::named(&module_name, &name) {
            return self.primitive(primitive, call);
        }
        if let ("erlang", "apply", [callee @ .., list]) = (module_name.as_str(), name.as_str(), call.args) {
            return match (self.elements(*list)?, callee) {
                (Some(args), &[fun]) => self.apply(fun, Call { args: &args, ..call }),
                (Some(args), &[module, function]) => self.remote([module, function], Call { args: &args, ..call }),
                _ if self.holds_source(call.args) => Err(Stop::Blind),
                _ => Ok(self.cells.known(Ty::ANY)),
            };
        }
        let model = self.task.flow.models.find(&module_name, &name, call.args.len());
        if let Some(model) = model.filter(|&model| self.is_worth_entering(model, call)) {
            return self.enter(call.spot, model, self.copy_for(call.spot, model), call.args, call.wanted);
        }
        match self.evaluator.program.resolve(module, function, call.args.len()) {
            Target::Function(callee) => self.function(callee, call),
            Target::Builtin(builtin) => self.builtin(builtin, call),
            Target::Unknown if module_name == "erlang" => {
                Ok(self.cells.symbol(call.gives.unwrap_or(Ty::ANY), Provenance::Unknown))
            }
            // A module that is missing is seldom there to check its caller's data, unless it gets the value itself.
            Target::Unknown if !call.args.iter().any(|&arg| self.cells.slot(arg).is_source) => {
                self.call_back(call)?;
                Ok(self.cells.symbol(call.gives.unwrap_or(Ty::ANY), Provenance::Unknown))
            }
            _ => Err(Stop::Lost),
        }
    }

    /// The elements of a list of one known length.
    pub fn elements(&mut self, mut list: Cell) -> Step<Option<Vec<Cell>>> {
        let (mut solver, mut elements) = (self.solver(), Vec::new());
        while solver.fit(list, Ty::CONS) == Fit::Yes && elements.len() < limits::LIST_POSITIONS {
            let cell = solver.parts(list, Head::Cons, 2)?;
            elements.push(cell[0]);
            list = cell[1];
        }
        Ok((solver.fit(list, Ty::NIL) == Fit::Yes).then_some(elements))
    }

    /// Code that is not known may throw on the value, so the run cannot go on if it gets that.
    fn unknown_code(&mut self, callee: Callee, call: Call) -> Step {
        if self.holds_source(call.args) {
            return Err(Stop::Blind);
        }
        // It may also write to any store.
        self.world.forget_all_but_source(&self.cells);
        if self.world.holds_source(&self.cells) {
            self.assume(Assumed::State, call.spot);
        }
        self.put_off(callee, call)
    }

    /// Code that is not followed may call a fun that it is given. What it then does is not known, so the run ends there.
    pub fn call_back(&mut self, call: Call) -> Step<()> {
        let Some(spot) = call.spot.filter(|&spot| self.leads_on(spot) && self.stage <= Stage::ToSource) else {
            self.let_others_write(call, &Store::ALL);
            return Ok(());
        };
        for &arg in call.args {
            let ty = self.solver().ty(arg);
            if let Some(Head::Closure { function, arity }) =
                self.evaluator.program.grammar.only(ty).map(|only| only.head)
                && self.copy_for(Some(spot), function).is_some()
                && self.choices.pick(2) == 0
            {
                let args: Vec<_> = (0..arity).map(|_| self.cells.known(Ty::ANY)).collect();
                self.apply(arg, Call { args: &args, gives: None, wanted: Ty::ANY, ..call })?;
                return Err(Stop::Lost);
            }
        }
        Ok(())
    }
}
