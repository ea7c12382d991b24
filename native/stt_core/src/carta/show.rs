//! The automaton of a module, as text and for Graphviz. Equal states are one [`Ty`], so each is written once.

use super::Automaton;
use super::join_neighbours;
use super::steps::Steps;
use crate::grammar::{FnId, Grammar, Head, Printer, Production, Ty, quote_atom};
use crate::pmrs::Program;

pub fn text(program: &mut Program) -> String {
    let (mut automaton, mut sections) = (Automaton::patient(), Vec::new());
    for function in functions(program) {
        let (steps, mut states) = (Steps::of(program, function), States::default());
        let mut transitions = states.entries(program, &mut automaton, function);
        transitions.extend(states.transitions(&mut program.grammar));
        let last = transitions.iter().map(|transition| format!("{} {}", transition.from, transition.label)).collect();
        let mut section = format!("{}\n", function_name(program, function));
        for (title, lines) in [("1. patterns", steps.transitions), ("2. calls", steps.calls), ("3. final", last)] {
            section += &format!("  {title}{}\n", if lines.is_empty() { ": none" } else { "" });
            section.extend(lines.iter().map(|line| format!("    {line}\n")));
        }
        sections.push(section);
    }
    sections.join("\n")
}

/// A state is an ellipse, and a transition is a box with an edge to the state of each child.
pub fn dot(program: &mut Program) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    let (mut automaton, mut states, mut transitions) = (Automaton::patient(), States::default(), Vec::new());
    let mut text = format!("digraph {} {{\n  rankdir=LR;\n", quoted(&program.module_of(FnId(0)).header().name));
    for function in functions(program) {
        text += &format!("  {} [style=bold];\n", quoted(&function_name(program, function)));
        transitions.extend(states.entries(program, &mut automaton, function));
    }
    transitions.extend(states.transitions(&mut program.grammar));
    for (index, Transition { from, label, to }) in transitions.iter().enumerate() {
        text += &format!("  t{index} [shape=box, label={}];\n", quoted(label));
        text += &format!("  {} -> t{index} [arrowhead=none];\n", quoted(from));
        text.extend(to.iter().map(|state| format!("  t{index} -> {};\n", quoted(state))));
    }
    text + "}\n"
}

fn functions(program: &Program) -> Vec<FnId> {
    (0..program.own_count()).map(FnId).filter(|&function| program.signature(function).name != "module_info").collect()
}

pub(super) fn function_name(program: &Program, function: FnId) -> String {
    let (module, signature) = (&program.module_of(function).header().name, program.signature(function));
    let prefix = if program.is_own(function) { String::new() } else { quote_atom(module) + ":" };
    format!("{prefix}{}/{}", quote_atom(&signature.name), signature.arity)
}

pub(super) fn inline(grammar: &Grammar, ty: Ty) -> String {
    let mut printer = Printer::new(grammar, &[], None);
    printer.show(ty) + &printer.definitions()
}

/// A leaf, a constructor without fields, or a literal list such as a string.
pub(super) fn is_one_symbol(grammar: &Grammar, ty: Ty) -> bool {
    let is_literal = |only: &Production| only.head == Head::Cons || only.kids.len() == 1;
    grammar.weight(ty) <= 1 || ty == Ty::NUMBER || grammar.is_singleton(ty) && grammar.only(ty).is_some_and(is_literal)
}

/// A list cell or a tuple over these children.
pub(super) fn construct(head: Head, kids: &[String]) -> String {
    if head == Head::Cons { format!("[{}]", kids.join(" | ")) } else { format!("{{{}}}", kids.join(", ")) }
}

struct Transition {
    from: String,
    label: String,
    to: Vec<String>,
}

/// The states that have a name: the first is `q1`.
#[derive(Default)]
struct States {
    named: Vec<Ty>,
}

impl States {
    /// The transitions from the function's own state.
    fn entries(&mut self, program: &mut Program, automaton: &mut Automaton, function: FnId) -> Vec<Transition> {
        let rows = automaton.accepted(program, function, Ty::ANY);
        let rows = join_neighbours(&mut program.grammar, &rows);
        let entry = |row: &[Ty]| {
            let mut to = Vec::new();
            let states: Vec<_> = row.iter().map(|&state| self.mention(&program.grammar, state, &mut to)).collect();
            Transition { from: function_name(program, function), label: format!("({})", states.join(", ")), to }
        };
        rows.iter().map(|row| &row[..]).map(entry).collect()
    }

    /// The transitions of every state that was mentioned, and of those that they mention.
    fn transitions(&mut self, grammar: &mut Grammar) -> Vec<Transition> {
        let (mut transitions, mut index) = (Vec::new(), 0);
        while let Some(&state) = self.named.get(index) {
            index += 1;
            for production in grammar.productions(state).iter().filter(|production| production.head != Head::Absent) {
                let mut to = Vec::new();
                let label = self.label(grammar, production, &mut to);
                transitions.push(Transition { from: format!("q{index}"), label, to });
            }
        }
        transitions
    }

    fn label(&mut self, grammar: &mut Grammar, production: &Production, to: &mut Vec<String>) -> String {
        match production.head {
            Head::Tuple { .. } | Head::Cons => {
                let kids: Vec<_> = production.kids.iter().map(|&kid| self.mention(grammar, kid, to)).collect();
                construct(production.head, &kids)
            }
            Head::Map(_) => {
                let (fields, rest) = grammar.map_parts(production);
                let others = (rest != Ty::ABSENT).then_some((Ty::ANY, rest));
                let field = |(key, value)| {
                    let arrow = if grammar.may_be_absent(value) { "=>" } else { ":=" };
                    let value = grammar.present(value);
                    format!("{} {arrow} {}", inline(grammar, key), self.mention(grammar, value, to))
                };
                format!("#{{{}}}", fields.into_iter().chain(others).map(field).collect::<Vec<_>>().join(", "))
            }
            head => {
                let alone = grammar.build(head, &production.kids);
                inline(grammar, alone)
            }
        }
    }

    /// A state of one symbol stands in its place; any other is named, and noted in `to`.
    fn mention(&mut self, grammar: &Grammar, state: Ty, to: &mut Vec<String>) -> String {
        if is_one_symbol(grammar, state) {
            return inline(grammar, state);
        }
        let index = self.named.iter().position(|&named| named == state).unwrap_or(self.named.len());
        self.named.extend((index == self.named.len()).then_some(state));
        let name = format!("q{}", index + 1);
        to.push(name.clone());
        name
    }
}
