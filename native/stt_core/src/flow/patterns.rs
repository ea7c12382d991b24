//! A case's clauses: each variable gets only the values that can come past the earlier clauses and match its own.

use super::build::{Body, Builder};
use super::calls::Listener;
use super::graph::Edge;
use super::uses::Use;
use super::{Context, Demand, Need, Node};
use crate::grammar::{Grammar, Head, Ty, Tys};
use crate::otp::models;
use crate::pmrs::matching::{Narrowing, assume, surely_holds};
use crate::pmrs::rules::{Clause, Exception, Op, OpKind, Pattern, PatternKind, Term, Var};
use crate::pmrs::{always_raises, term};
use crate::{Code, limits};

/// What one clause takes, as far as shapes can say.
struct Row {
    shapes: Tys,
    /// It takes every value of those shapes.
    is_sure: bool,
    /// What its guard says of each variable.
    guarded: Narrowing,
}

impl Builder<'_, '_> {
    pub(super) fn case(&mut self, body: &mut Body, op: &Op, subjects: &[Node], result: Node) {
        let OpKind::Case { subjects: data, clauses, failure: error } = &op.kind else { return };
        let (mut taken, mut rows, mut is_total) = (Tys::from_elem(Ty::EMPTY, subjects.len()), Vec::new(), false);
        let refuses = clauses.last().is_some_and(|last| self.is_refusal(body, last));
        let error = if refuses { &Code::Badarg } else { error };
        for (index, clause) in clauses[..clauses.len() - usize::from(refuses)].iter().enumerate() {
            let Some(row) = row(&mut self.evaluator.program.grammar, body, data, clause) else { continue };
            let mut outer = Vec::new();
            for (column, pattern) in clause.patterns.iter().enumerate() {
                let (keep, drop) = (row.shapes[column], taken[column]);
                let matched = self.filtered(subjects[column], keep, drop);
                let is_kept = body.rules.is_read_again(op, &data[column]);
                let is_fallback = index > 0 && !is_kept && self.is_fallback(body, clause, pattern);
                if keep != Ty::ANY || clause.repeated_variable().is_some() || is_fallback {
                    self.note(matched, Use::Matches(keep));
                }
                if let Term::Var(var) = data[column] {
                    body.excluded.extend((op.id == 0 && drop != Ty::EMPTY).then_some((var, drop)));
                    outer.push((var, std::mem::replace(&mut body.nodes[var as usize], matched)));
                }
                self.bind(body, pattern, matched, drop, is_kept);
            }
            for &(var, keep) in &row.guarded {
                let narrowed = self.filtered(body.nodes[var as usize], keep, Ty::EMPTY);
                self.note(narrowed, Use::Matches(keep));
                outer.push((var, std::mem::replace(&mut body.nodes[var as usize], narrowed)));
            }
            if clauses.len() == 1 {
                self.note_bound_variable(body, op, clause, *error);
            }
            self.block(body, &clause.body, result);
            outer.into_iter().rev().for_each(|(var, node)| body.nodes[var as usize] = node);
            let mut refutable = (0..subjects.len()).filter(|&column| row.shapes[column] != Ty::ANY);
            match (refutable.next(), refutable.next()) {
                (None, _) => is_total = true,
                (Some(column), None) if row.is_sure && index < limits::SUBTRACTION_WIDTH => {
                    taken[column] = self.evaluator.program.grammar.union(taken[column], row.shapes[column]);
                }
                _ => {}
            }
            rows.push(row.shapes);
        }
        let is_head = op.id == 0 && data.len() == body.rules.arity && (0..).zip(data).all(is_parameter);
        let need = if is_total {
            Need::Nothing
        } else if is_head {
            Need::Head
        } else {
            Need::Shape
        };
        if !self.flow.models.holds(body.rules.function) {
            self.flow.demands.push(Demand {
                spot: body.spot(op),
                subjects: subjects.into(),
                rows,
                need,
                error: Some(*error),
            });
        }
    }

    /// `_ -> default` has a use for all that is left. A clause that hands it on, logs or raises has none.
    fn is_fallback(&self, body: &Body, clause: &Clause, pattern: &Pattern) -> bool {
        let grammar = &self.evaluator.program.grammar;
        let logs = |op: &Op| op.named(grammar).is_some_and(|call| models::is_logger(call.module));
        !self.flow.models.holds(body.rules.function)
            && !pattern.binds.iter().any(|&var| body.rules.is_read(var))
            && !always_raises(&clause.body)
            && !clause.body.iter().any(logs)
    }

    /// The last clause of most functions in `maps` and `queue` raises the error that a built-in would.
    fn is_refusal(&mut self, body: &Body, clause: &Clause) -> bool {
        let refuses = |op: &Op| matches!(op.kind, OpKind::Raise(Exception::Refusal(_)));
        matches!(self.flow.copy(body.copy).context, Context::Below(_))
            && clause.guard.is_none()
            && clause.patterns.iter().all(Pattern::takes_anything)
            && clause.body.last().is_some_and(|last| match last.kind {
                OpKind::Call { function, .. } => {
                    let helper = self.evaluator.program.rules(function);
                    helper.is_some_and(|rules| always_raises(&rules.body) && rules.ops().into_iter().any(refuses))
                }
                _ => refuses(last),
            })
    }

    /// `{ok, Old} = convert(Old)`, in a clause that only gets what is not converted yet.
    fn note_bound_variable(&mut self, body: &Body, op: &Op, clause: &Clause, error: Code) {
        let Some(pair) = clause.repeated_variable() else { return };
        for [fresh, bound] in [pair, [pair[1], pair[0]]] {
            let (subjects, spot) = ([body.nodes[fresh as usize]].into(), body.spot(op));
            let needs = body.excluded.get(&bound).map(|&excluded| Need::Other(excluded));
            self.flow.demands.extend(needs.map(|need| Demand {
                spot,
                subjects,
                rows: Vec::new(),
                need,
                error: Some(error),
            }));
        }
    }

    fn filtered(&mut self, node: Node, keep: Ty, drop: Ty) -> Node {
        if keep == Ty::ANY && (drop == Ty::EMPTY || node == Node::UNKNOWN) {
            return node;
        }
        self.flow.graph.derived(node, |to| Edge::Filter { to, keep, drop })
    }

    /// `drop` holds the values that earlier clauses take. `is_kept` says that a variable which is read holds the whole.
    fn bind(&mut self, body: &mut Body, pattern: &Pattern, node: Node, drop: Ty, is_kept: bool) {
        let is_kept = is_kept || pattern.binds.iter().any(|&var| body.rules.is_read(var));
        if !is_kept && !matches!(pattern.kind, PatternKind::Build(..)) {
            self.note(node, Use::Drops);
        }
        pattern.binds.iter().for_each(|&var| body.nodes[var as usize] = node);
        body.excluded.extend(pattern.binds.iter().filter(|_| drop != Ty::EMPTY).map(|&var| (var, drop)));
        match &pattern.kind {
            PatternKind::Build(head, parts) => {
                let fields = self.fields(body, *head);
                if fields.is_some() {
                    self.listen(node, Listener::Record(*head));
                }
                for (index, part) in parts.iter().enumerate() {
                    if part.is_only_shape() {
                        if !is_kept && !self.evaluator.program.grammar.is_singleton(part.shape) {
                            self.note(node, Use::Ignores(index));
                        }
                        continue;
                    }
                    let edge = |to| Edge::Part { to, shape: Ty::ANY, index: index as u32 };
                    let inner = fields.as_ref().map_or_else(|| self.flow.graph.derived(node, edge), |all| all[index]);
                    let drop = taken_part(&mut self.evaluator.program.grammar, drop, *head, parts, index);
                    let inner = self.filtered(inner, part.shape, drop);
                    self.bind(body, part, inner, drop, is_kept);
                }
            }
            PatternKind::Map(entries) => {
                for (key, part) in entries.iter().filter(|(_, part)| !part.is_only_shape()) {
                    let key = term(&mut self.evaluator.program.grammar, key, &body.unknown);
                    let inner = self.flow.graph.derived(node, |to| Edge::Key { to, key });
                    let inner = self.filtered(inner, part.shape, Ty::EMPTY);
                    self.bind(body, part, inner, Ty::EMPTY, is_kept);
                }
            }
            PatternKind::Shape | PatternKind::Bits(_) | PatternKind::Unknown(_) => {}
        }
    }
}

fn is_parameter((position, subject): (Var, &Term)) -> bool {
    matches!(subject, Term::Var(var) if *var == position)
}

/// The values of one child that earlier clauses take whatever its siblings are: after `{ok, undefined}`, the `V` of
/// `{ok, V}` is never `undefined`.
fn taken_part(grammar: &mut Grammar, taken: Ty, head: Head, parts: &[Pattern], index: usize) -> Ty {
    let mut found = Ty::EMPTY;
    for earlier in grammar.productions(taken).iter().filter(|earlier| earlier.head == head) {
        if (0..parts.len()).all(|at| at == index || grammar.is_subset(parts[at].shape, earlier.kids[at])) {
            found = grammar.union(found, earlier.kids[index]);
        }
    }
    found
}

/// None if the guard never holds.
fn row(grammar: &mut Grammar, body: &mut Body, subjects: &[Term], clause: &Clause) -> Option<Row> {
    let is_exact = clause.patterns.iter().all(|pattern| pattern.is_exact);
    let Some(guard) = &clause.guard else {
        let shapes = clause.patterns.iter().map(|pattern| pattern.shape).collect();
        return Some(Row { shapes, is_sure: is_exact, guarded: Narrowing::new() });
    };
    let (env, mark) = (&mut body.unknown, 0);
    let row = assume(grammar, guard, env).then(|| {
        let (guarded, mut in_shapes) = (env.changed_since(mark), Vec::new());
        let columns = clause.patterns.iter().zip(subjects).map(|(pattern, subject)| {
            pattern.each_var(&mut |var| in_shapes.push(var));
            let shape = guarded_shape(grammar, pattern, env);
            let Term::Var(var) = *subject else { return shape };
            in_shapes.push(var);
            grammar.meet(shape, env[var as usize])
        });
        let shapes = columns.collect();
        let is_sure =
            is_exact && guarded.iter().all(|(var, _)| in_shapes.contains(var)) && surely_holds(grammar, guard, env);
        Row { shapes, is_sure, guarded }
    });
    env.undo(mark);
    row
}

/// The pattern's shape, with what the guard says of each variable in its place.
fn guarded_shape(grammar: &mut Grammar, pattern: &Pattern, env: &[Ty]) -> Ty {
    let shape = match &pattern.kind {
        PatternKind::Build(head, parts) => {
            let kids: Tys = parts.iter().map(|part| guarded_shape(grammar, part, env)).collect();
            grammar.build(*head, &kids)
        }
        _ => pattern.shape,
    };
    pattern.binds.iter().fold(shape, |shape, &var| grammar.meet(shape, env[var as usize]))
}
