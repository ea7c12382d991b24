//! The calls that lead from a module's exported functions to a place, and the calls that make what they need.

use std::collections::VecDeque;

use stt_lang::Module;
use stt_lang::interpret::{Interpreter, Resource, Value};
use stt_lang::syntax::{Expr, ExprKind, Function, Literal, Name};

use super::plan::{Call, Plan};
use crate::{Place, limits};

/// The functions of `gen_server` that lead to a callback.
const CALLBACKS: [(&str, &str, u32); 4] =
    [("call", "handle_call", 3), ("cast", "handle_cast", 2), ("start", "init", 1), ("start_link", "init", 1)];

/// For each of the module's functions, the fewest calls from it to a goal.
pub type Distances = Vec<Option<u32>>;

/// What one function's body mentions.
#[derive(Default)]
struct Mentions {
    callees: Vec<usize>,
    remote: Vec<(Name, Name)>,
    /// The tags of the tuples that it builds, with their numbers of fields.
    built: Vec<(Name, usize)>,
}

impl Mentions {
    fn of(module: &Module, function: &Function) -> Self {
        let (mut mentions, mut pending) = (Mentions::default(), vec![&function.body]);
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Constructor(tag, fields) => mentions.built.push((tag.clone(), fields.len())),
                ExprKind::Closure { function, arity, .. } => mentions.callees.extend(module.find(function, *arity)),
                ExprKind::Call { function, args } => mentions.callees.extend(module.find(function, args.len() as u32)),
                ExprKind::Remote { module: other, function, args } => {
                    if let Some((other, function)) = atom(other).zip(atom(function)) {
                        let callback = CALLBACKS.iter().find(|entry| other == "gen_server" && entry.0 == function);
                        let own = (other == module.header().name).then_some((&*function, args.len() as u32));
                        let callee = own.or(callback.map(|entry| (entry.1, entry.2)));
                        mentions.callees.extend(callee.and_then(|(name, arity)| module.find(name, arity)));
                        mentions.remote.push((other, function));
                    }
                }
                _ => {}
            }
            push_parts(expr, &mut pending);
        }
        mentions
    }

    fn calls(&self, module: &str, start_of_name: &str) -> bool {
        self.remote.iter().any(|(other, function)| other == module && function.starts_with(start_of_name))
    }
}

fn atom(expr: &Expr) -> Option<Name> {
    if let ExprKind::Literal(Literal::Atom(name)) = &expr.kind { Some(name.clone()) } else { None }
}

fn push_parts<'e>(expr: &'e Expr, pending: &mut Vec<&'e Expr>) {
    match &expr.kind {
        ExprKind::Constructor(_, parts)
        | ExprKind::Tuple(parts)
        | ExprKind::Values(parts)
        | ExprKind::Call { args: parts, .. }
        | ExprKind::Remote { args: parts, .. } => pending.extend(parts),
        ExprKind::Apply { fun: last, args: parts } | ExprKind::List(parts, last) => {
            pending.extend(parts.iter().chain([&**last]))
        }
        ExprKind::Map { entries, .. } => pending.extend(entries.iter().map(|entry| &entry.value)),
        ExprKind::Let { bindings, body } => pending.extend(bindings.iter().map(|one| &one.value).chain([&**body])),
        ExprKind::Case { subjects, clauses, .. } => {
            pending.extend(subjects.iter().chain(clauses.iter().map(|clause| &clause.body)))
        }
        ExprKind::Try(parts) => pending.extend([&parts.body, &parts.success, &parts.handler]),
        _ => {}
    }
}

pub struct CallGraph<'m> {
    pub module: &'m Module,
    mentions: Vec<Mentions>,
    callers: Vec<Vec<usize>>,
}

impl<'m> CallGraph<'m> {
    pub fn of(module: &'m Module, interpreter: &Interpreter) -> Self {
        let functions = (0..module.signatures().len()).map(|index| interpreter.function(index));
        let mentions: Vec<_> = functions.map(|function| Mentions::of(module, &function)).collect();
        let mut callers = vec![Vec::new(); mentions.len()];
        for (caller, mentioned) in mentions.iter().enumerate() {
            mentioned.callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        CallGraph { module, mentions, callers }
    }

    pub fn distances(&self, goals: impl IntoIterator<Item = usize>) -> Distances {
        let mut distances = vec![None; self.callers.len()];
        let mut pending: VecDeque<_> = goals.into_iter().map(|goal| (goal, 0)).collect();
        while let Some((function, distance)) = pending.pop_front() {
            if distances[function].is_none() {
                distances[function] = Some(distance);
                pending.extend(self.callers[function].iter().map(|&caller| (caller, distance + 1)));
            }
        }
        distances
    }

    /// The written function that holds the place, if this module does.
    pub fn holder(&self, place: &Place) -> Option<usize> {
        let file = self.module.header().files.iter().position(|file| *file == place.file)? as u32;
        let written = self.module.signatures().iter().enumerate().filter(|(_, one)| one.lifted_from.is_none());
        let above = written.filter(|(_, one)| one.loc.file == file && (1..=place.line).contains(&one.loc.line));
        above.max_by_key(|(_, one)| one.loc.line).map(|(index, _)| index)
    }

    /// Calls of the exported functions that lead to the goal, the nearest first, with open arguments.
    pub fn entries(&self, distances: &Distances) -> Vec<Call> {
        let functions = self.module.signatures().iter().zip(distances).filter(|(one, _)| one.exported);
        let mut leading: Vec<_> = functions.filter_map(|(one, distance)| Some(((*distance)?, one))).collect();
        leading.sort_by_key(|(distance, one)| (*distance, one.arity));
        let name = &self.module.header().name;
        leading.iter().map(|(_, one)| Call::new(name, &one.name, vec![Value::OPEN; one.arity as usize])).collect()
    }

    /// The same call as its behaviour makes it, if it is one of a callback.
    pub fn through_behaviour(&self, callback: &Call) -> Option<Plan> {
        let (module, function) = match (callback.function.as_str(), callback.args.len()) {
            ("init", 1) => return self.start().map(Plan::from),
            ("handle_call", 3) => ("gen_server", "call"),
            ("handle_cast", 2) => ("gen_server", "cast"),
            ("handle_info", 2) => ("erlang", "send"),
            ("handle_continue", 2) => return self.start().map(Plan::from),
            _ => return None,
        };
        let mut plan = Plan::default();
        let server = plan.push(self.start()?);
        plan.push(Call::new(module, function, vec![server, Value::OPEN]));
        Some(plan)
    }

    fn start(&self) -> Option<Call> {
        let (header, open) = (self.module.header(), Value::OPEN);
        let start = header.behaviours.iter().find_map(|behaviour| match behaviour.as_str() {
            "gen_server" | "gen_statem" => {
                Some(Call::new(behaviour, "start", vec![Value::atom(&header.name), open.clone(), Value::Nil]))
            }
            "supervisor" => Some(Call::new(behaviour, "start_link", vec![Value::atom(&header.name), open.clone()])),
            _ => None,
        });
        start.map(Call::giving_ok)
    }

    fn makers_of(&self, makes: impl Fn(&Mentions) -> bool) -> Vec<Call> {
        let mut makers =
            self.entries(&self.distances((0..self.mentions.len()).filter(|&at| makes(&self.mentions[at]))));
        makers.sort_by_key(|call| call.args.len());
        makers.truncate(limits::REPRODUCER_MAKERS);
        makers
    }

    /// Calls that may make the resource. A table may be made by a server.
    pub fn makers(&self, resource: Resource) -> Vec<Call> {
        let starts = self.makers_of(|mentions| mentions.calls("gen_server", "start"));
        let tables = self.makers_of(|mentions| resource == Resource::Table && mentions.calls("ets", "new"));
        starts.into_iter().map(Call::giving_ok).chain(tables).chain(self.start()).collect()
    }

    fn is_record(&self, value: &Value) -> bool {
        let records = &self.module.header().records;
        value.tagged().is_some_and(|(tag, fields)| {
            records.iter().any(|record| record.name == tag && record.fields.len() == fields.len())
        })
    }

    /// Whether its spec names a type that the module's other functions take back.
    pub fn gives_own_data(&self, call: &Call) -> bool {
        self.module.header().gives.iter().any(|it| it.function == call.function && it.arity as usize == call.args.len())
    }

    /// Calls that may give a record like this value, if it is one of the module's.
    pub fn builders(&self, value: &Value) -> Vec<Call> {
        let Some((tag, fields)) = value.tagged().filter(|_| self.is_record(value)) else { return Vec::new() };
        self.makers_of(|mentions| mentions.built.contains(&(tag.into(), fields.len())))
    }
}
