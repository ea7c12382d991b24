//! What becomes of one value: it is run forward through the rest of its function, and on into every user of the result.

use super::users::{Context, User};
use crate::check::{End, Run, Survey};
use crate::eval::{Evaluator, Outcome};
use crate::grammar::Ty;
use crate::limits;
use crate::pmrs::At;

pub struct Fate<'a> {
    contexts: &'a [Context],
    survey: &'a Survey,
    /// The contexts that the value has come through.
    path: Vec<usize>,
    /// What each context is already taken to return.
    returned: Vec<(usize, Ty)>,
    pub runs: Vec<Run>,
    pub ends: Vec<End>,
}

impl<'a> Fate<'a> {
    /// None unless every run through the operation fails. A `value` replaces the operation's own.
    pub fn of(
        evaluator: &mut Evaluator,
        survey: &'a Survey,
        contexts: &'a [Context],
        index: usize,
        op: u32,
        value: Option<Ty>,
    ) -> Option<Self> {
        let mut fate =
            Fate { contexts, survey, path: Vec::new(), runs: Vec::new(), ends: Vec::new(), returned: Vec::new() };
        fate.run(evaluator, index, op, value)?;
        (!fate.ends.is_empty()).then_some(fate)
    }

    /// Whether the value gets out of the function that made it.
    pub fn is_returned(&self) -> bool {
        !self.returned.is_empty()
    }

    fn run(&mut self, evaluator: &mut Evaluator, index: usize, op: u32, value: Option<Ty>) -> Option<()> {
        let context = &self.contexts[index];
        self.runs.push(Run { at: At { function: context.function, op }, params: context.params.clone(), value });
        if self.runs.len() > limits::FATE_RUNS {
            return None;
        }
        let result = match evaluator.force(context.function, &context.params, op, value) {
            Outcome::Nothing => return Some(()),
            Outcome::Leaves => return None,
            Outcome::Fails(failure) => {
                self.ends.push(End::Fails(failure));
                return Some(());
            }
            _ if context.is_open => return None,
            returned => returned.values(),
        };
        if self
            .returned
            .iter()
            .any(|&(other, seen)| other == index && evaluator.program.grammar.is_subset(result, seen))
        {
            return Some(());
        }
        self.returned.push((index, result));
        if let Some(callback) = context.callback {
            (!evaluator.program.grammar.overlaps(result, callback.accepted)).then_some(())?;
            self.ends.push(End::Behaviour { function: context.function, callback, result });
        }
        if self.path.iter().filter(|&&passed| passed == index).count() >= limits::FATE_TURNS {
            // The state stands for all further turns of the recursion.
            return (!evaluator.program.grammar.overlaps(result, context.result)).then_some(());
        }
        self.path.push(index);
        for &User { context: user, op } in &context.users {
            let site = self.survey.sites.get(user).and_then(|sites| sites.get(op as usize));
            let value = evaluator.program.grammar.meet(result, site.map_or(Ty::ANY, |site| site.outcome.values()));
            if value != Ty::EMPTY {
                self.run(evaluator, user, op, Some(value))?;
            }
        }
        self.path.pop();
        Some(())
    }
}
