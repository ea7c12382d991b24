//! Answers whose form is that of their function's input. The caller has chosen it, and knows which it passes.

use super::Suspect;
use crate::flow::Spot;
use crate::grammar::Head;
use crate::intent::answers::is_blank;
use crate::pmrs::contains;
use crate::pmrs::rules::{Clause, OpKind};

impl Suspect<'_> {
    /// Another module's `decode(undefined) -> undefined`, or `strip(#document{} = D) -> D#document{...}` beside a
    /// clause for the record that is accepted.
    pub(super) fn follows_its_input(&mut self) -> bool {
        let is_nothing =
            self.given == Head::Nil || matches!(self.given, Head::Atom(name) if is_blank(self.grammar.name(name)));
        let is_record = matches!(self.given, Head::Tuple { tag: Some(_), .. }) && !self.says_it_failed();
        if !(is_nothing && self.is_abroad || is_record) || !self.is_an_answer() {
            return false;
        }
        let Spot { copy, op } = self.example.origin;
        let (grammar, wanted) = (&*self.grammar, self.grammar.productions(self.mismatch.wanted));
        let head = |clause: &Clause, column: usize| grammar.only(clause.patterns[column].shape).map(|only| only.head);
        let takes_accepted = |clause: &Clause, column| {
            head(clause, column).is_some_and(|head| head.tag().is_some() && wanted.iter().any(|it| it.head == head))
        };
        self.flow.copy(copy).rules.path(op).iter().any(|level| {
            let OpKind::Case { subjects, clauses, .. } = &level.op.kind else { return false };
            let Some(own) = clauses.iter().find(|clause| contains(&clause.body, op)) else { return false };
            (0..subjects.len()).filter(|&column| head(own, column) == Some(self.given)).any(|column| {
                if is_nothing { own.body.len() == 1 } else { clauses.iter().any(|other| takes_accepted(other, column)) }
            })
        })
    }
}
