//! What a function's results look like from its last operations alone: the answer when following it costs too much.

use rustc_hash::FxHashSet;

use super::Program;
use super::rules::{Block, OpKind};
use super::{term, terms};
use crate::grammar::{FnId, Ty, Tys};
use crate::limits;

impl Program<'_> {
    /// Holds all that the function can return. It is empty if every way ends in an exception or goes round again.
    pub fn outline(&mut self, function: FnId) -> Ty {
        if let Some(&known) = self.outlines.get(&function) {
            return known;
        }
        let steps = self.grammar.steps;
        let outline = self.tail_values(function).map_or(Ty::ANY, |values| self.grammar.union_all(values));
        self.grammar.steps = steps;
        *self.outlines.entry(function).or_insert(outline)
    }

    /// None if one of them is unknown.
    fn tail_values(&mut self, function: FnId) -> Option<Tys> {
        let (mut values, mut pending, mut seen) = (Tys::new(), vec![function], FxHashSet::default());
        while let Some(function) = pending.pop() {
            if seen.insert(function) {
                let rules = self.rules(function).filter(|_| seen.len() <= limits::OUTLINE_FUNCTIONS)?;
                self.add_tails(&rules.body, &mut vec![Ty::ANY; rules.variable_count()], &mut values, &mut pending)?;
            }
        }
        Some(values)
    }

    /// `vars` holds the shapes of the patterns that bind the variables.
    fn add_tails(&mut self, block: &Block, vars: &mut [Ty], values: &mut Tys, callees: &mut Vec<FnId>) -> Option<()> {
        let op = block.last()?;
        match &op.kind {
            OpKind::Value(data) => values.push(Some(term(&mut self.grammar, data, vars)).filter(|&ty| ty != Ty::ANY)?),
            OpKind::Call { function, .. } => callees.push(*function),
            OpKind::Remote { .. } => callees.push(self.callee(op)?),
            OpKind::Builtin { builtin, args } => {
                let args: Tys = terms(&mut self.grammar, args, vars);
                values.extend(builtin.apply(&mut self.grammar, &args).ok());
            }
            OpKind::Apply { .. } => return None,
            OpKind::Map { .. } => values.push(Ty::MAP),
            OpKind::Bits(_) => values.push(Ty::BITSTRING),
            OpKind::Try(parts) => {
                self.add_tails(&parts.success, vars, values, callees)?;
                self.add_tails(&parts.handler, vars, values, callees)?;
            }
            OpKind::Case { clauses, .. } => {
                for clause in clauses {
                    for pattern in &clause.patterns {
                        pattern.binds.iter().for_each(|&var| vars[var as usize] = pattern.shape);
                    }
                    self.add_tails(&clause.body, vars, values, callees)?;
                }
            }
            _ => op.blocks().into_iter().try_for_each(|inner| self.add_tails(inner, vars, values, callees))?,
        }
        Some(())
    }
}
