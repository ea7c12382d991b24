//! What becomes of one value: it is run forward through the rest of its function, and on into every user of the result.

use super::users::{Instance, User};
use crate::check::{End, Resumption, Survey};
use crate::eval::{Evaluator, Outcome};
use crate::grammar::Ty;
use crate::limits;
use crate::pmrs::At;

pub struct Continuation<'a> {
    instances: &'a [Instance],
    survey: &'a Survey,
    /// The instances that the value has come through.
    path: Vec<usize>,
    /// What each instance is already taken to return.
    returned: Vec<(usize, Ty)>,
    pub runs: Vec<Resumption>,
    pub ends: Vec<End>,
}

impl<'a> Continuation<'a> {
    /// None unless every run through the operation fails. A `value` replaces the operation's own.
    pub fn of(
        evaluator: &mut Evaluator,
        survey: &'a Survey,
        instances: &'a [Instance],
        index: usize,
        op: u32,
        value: Option<Ty>,
    ) -> Option<Self> {
        let mut continuation = Continuation {
            instances,
            survey,
            path: Vec::new(),
            runs: Vec::new(),
            ends: Vec::new(),
            returned: Vec::new(),
        };
        continuation.run(evaluator, index, op, value)?;
        (!continuation.ends.is_empty()).then_some(continuation)
    }

    /// Whether the value gets out of the function that made it.
    pub fn is_returned(&self) -> bool {
        !self.returned.is_empty()
    }

    fn run(&mut self, evaluator: &mut Evaluator, index: usize, op: u32, value: Option<Ty>) -> Option<()> {
        let instance = &self.instances[index];
        self.runs.push(Resumption {
            at: At { function: instance.function, op },
            params: instance.params.clone(),
            value,
        });
        if self.runs.len() > limits::CONTINUATION_RUNS {
            return None;
        }
        let result = match evaluator.force(instance.function, &instance.params, op, value) {
            Outcome::Nothing => return Some(()),
            Outcome::Leaves => return None,
            Outcome::Fails(failure) => {
                self.ends.push(End::Fails(failure));
                return Some(());
            }
            _ if instance.is_open => return None,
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
        if let Some(callback) = instance.callback {
            (!evaluator.program.grammar.overlaps(result, callback.accepted)).then_some(())?;
            self.ends.push(End::Behaviour { function: instance.function, callback, result });
        }
        if self.path.iter().filter(|&&passed| passed == index).count() >= limits::CONTINUATION_TURNS {
            // The state stands for all further turns of the recursion.
            return (!evaluator.program.grammar.overlaps(result, instance.result)).then_some(());
        }
        self.path.push(index);
        for &User { instance: user, op } in &instance.users {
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
