//! Passes over one function that keep what each operation comes to, or follow the runs through one of them.

use super::Evaluator;
use super::outcome::Outcome;
use super::pass::Pass;
use crate::grammar::{FnId, Ty, Tys};
use crate::pmrs::rules::Rules;
use crate::{GiveUpCause, limits};

#[derive(Clone, Default)]
pub struct Site {
    /// `Nothing` if it is not reached.
    pub outcome: Outcome,
    /// A `try` or `catch` of the same function can catch its errors.
    pub protected: bool,
    /// The one function that it calls, and the arguments.
    pub call: Option<(FnId, Tys)>,
}

/// What a pass saw, kept where findings are drawn from it.
#[derive(Default)]
pub struct Record {
    pub sites: Vec<Site>,
    /// The direct calls and the closures made, each with its leading arguments and whether it is protected.
    pub calls: Vec<(FnId, Tys, bool)>,
    /// The same for the calls that no clause takes.
    pub refused: Vec<(FnId, Tys, bool)>,
}

impl Evaluator<'_> {
    /// The function's outcome on the runs that pass through `op`, whose value is replaced if one is given.
    pub fn force(&mut self, function: FnId, params: &[Ty], op: u32, value: Option<Ty>) -> Outcome {
        let Some(rules) = self.program.rules(function) else { return Outcome::Returns(Ty::ANY) };
        let mut pass = Pass::new(&rules, params, self.function_deadline(&rules));
        pass.focus = Some((op, value));
        self.block(&mut pass, &rules.body, false)
    }

    fn function_deadline(&self, rules: &Rules) -> u64 {
        self.program.grammar.steps + limits::FUNCTION_STEPS + limits::STEPS_PER_OPERATION * u64::from(rules.size)
    }

    pub fn record(&mut self, function: FnId, params: &[Ty]) -> Result<Record, GiveUpCause> {
        let Some(rules) = self.program.written_rules(function) else {
            let unreadable = self.program.unreadable(function);
            return unreadable.map_or(Ok(Record::default()), |why| Err(GiveUpCause::Unreadable(why.into())));
        };
        let mut pass = Pass::new(&rules, params, self.function_deadline(&rules));
        let sites = vec![Site::default(); rules.size as usize];
        pass.record = Some(Record { sites, ..Record::default() });
        self.block(&mut pass, &rules.body, true);
        let record = pass.record.filter(|_| self.program.grammar.steps <= pass.deadline).ok_or(GiveUpCause::Budget)?;
        // A stub's calls may be made, but what it does wrong is no finding.
        Ok(if rules.is_native { Record { sites: Vec::new(), ..record } } else { record })
    }
}
