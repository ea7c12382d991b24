//! What each operation accepts of the non-terminals that reach it: the automaton's side of the paper's check.

use super::build::{Body, Builder};
use super::uses::Use;
use super::{Node, Spot};
use crate::Code;
use crate::grammar::{Head, Ty, Tys};
use crate::pmrs::rules::{Op, OpKind};
use crate::pmrs::{term, terms};

pub struct Demand {
    pub spot: Spot,
    pub subjects: Box<[Node]>,
    /// Each row has a state for each subject. Values that fit no row make the operation fail.
    pub rows: Vec<Tys>,
    pub need: Need,
    /// What the operation fails with, if it is a case. Its rows are then written patterns.
    pub error: Option<Code>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Shape,
    /// The same, of a function's own parameters, so each call can be checked with its own arguments.
    Head,
    /// A clause takes all that is left. The rows only tell which patterns the code has.
    Nothing,
    /// The same, of a callback's result, which goes to its behaviour.
    Answer,
    /// The subject must equal a variable that holds none of these values.
    Other(Ty),
    /// The subjects are a module and a function, and it must exist with this arity.
    Export(usize),
    /// The same, with a third subject that lists the arguments.
    AppliedExport,
}

impl Builder<'_, '_> {
    pub(super) fn note_answer(&mut self, body: &Body, op: &Op, value: Node) {
        for &(_, accepted) in self.callbacks.iter().filter(|(callback, _)| *callback == body.rules.function) {
            let (spot, rows) = (body.spot(op), vec![[accepted].into_iter().collect()]);
            self.uses.push((value, Use::Matches(accepted)));
            self.flow.demands.push(Demand { spot, subjects: [value].into(), rows, need: Need::Answer, error: None });
        }
    }

    /// For all but a case, whose rows are found with its clauses.
    pub(super) fn note_demand(&mut self, body: &Body, op: &Op, operands: &[Node]) {
        let grammar = &mut self.evaluator.program.grammar;
        if operands.iter().all(|&operand| operand == Node::UNKNOWN) {
            return;
        }
        let row: Tys = match &op.kind {
            OpKind::Apply { args, .. } => [grammar.leaf(Head::AnyFun(Some(args.len() as u32)))].into_iter().collect(),
            _ if self.flow.models.holds(body.rules.function) => return,
            OpKind::Builtin { builtin, args } => {
                let mut row = terms(grammar, args, &body.unknown);
                if !builtin.refine(grammar, &mut row, Ty::ANY) {
                    return;
                }
                row
            }
            OpKind::Map { entries, .. } => {
                let needed = entries.iter().filter(|entry| entry.0).fold(Ty::MAP, |maps, (_, key, _)| {
                    let key = term(grammar, key, &body.unknown);
                    let with_key = grammar.map_with(key, Ty::ANY);
                    grammar.meet(maps, with_key)
                });
                [needed].into_iter().collect()
            }
            OpKind::Bits(segments) => {
                let domains =
                    segments.iter().map(|segment| segment.operands(grammar).map(|(_, ty)| ty).collect::<Tys>());
                domains.flatten().collect()
            }
            _ => return,
        };
        for (&operand, &state) in operands.iter().zip(&row) {
            match op.kind {
                // Its model shows what becomes of the arguments.
                OpKind::Builtin { builtin, .. }
                    if self.flow.models.find(builtin.module, builtin.name, builtin.arity).is_some() => {}
                OpKind::Map { .. } | OpKind::Apply { .. } => self.note(operand, Use::Matches(state)),
                _ => self.note(operand, Use::Consumes(state)),
            }
        }
        if row.iter().any(|&state| state != Ty::ANY) {
            let subjects = operands[..row.len()].into();
            self.flow.demands.push(Demand {
                spot: body.spot(op),
                subjects,
                rows: vec![row],
                need: Need::Shape,
                error: None,
            });
        }
    }
}
