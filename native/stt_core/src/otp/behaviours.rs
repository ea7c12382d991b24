//! The results that OTP's behaviours accept from their callbacks: what their code takes in any release from 25 on.

use crate::grammar::{Grammar, Ty};

/// A tag, and the sizes of the tuples that it starts. Size 0 is the bare atom.
pub type Shapes = &'static [(&'static str, &'static [usize])];

const SERVER_NOREPLY: Shapes = &[("noreply", &[2, 3]), ("stop", &[3])];
const EVENT_RESULT: Shapes = &[("ok", &[2, 3]), ("remove_handler", &[0]), ("swap_handler", &[5])];
pub const STATE_RESULT: Shapes = &[
    ("next_state", &[3, 4]),
    ("keep_state", &[2, 3]),
    ("keep_state_and_data", &[0, 2]),
    ("repeat_state", &[2, 3]),
    ("repeat_state_and_data", &[0, 2]),
    ("stop", &[0, 2, 3]),
    ("stop_and_reply", &[3, 4]),
];

/// `gen_event`'s `init/1` is missing because whatever it returns is handed to the caller of `add_handler/3`.
pub const CALLBACKS: &[(&str, &str, u32, Shapes)] = &[
    ("gen_server", "init", 1, &[("ok", &[2, 3]), ("stop", &[2]), ("error", &[2]), ("ignore", &[0])]),
    ("gen_server", "handle_call", 3, &[("reply", &[3, 4]), ("noreply", &[2, 3]), ("stop", &[3, 4])]),
    ("gen_server", "handle_cast", 2, SERVER_NOREPLY),
    ("gen_server", "handle_info", 2, SERVER_NOREPLY),
    ("gen_server", "handle_continue", 2, SERVER_NOREPLY),
    ("gen_statem", "init", 1, &[("ok", &[3, 4]), ("stop", &[2]), ("error", &[2]), ("ignore", &[0])]),
    ("gen_event", "handle_event", 2, EVENT_RESULT),
    ("gen_event", "handle_info", 2, EVENT_RESULT),
    ("gen_event", "handle_call", 2, &[("ok", &[3, 4]), ("remove_handler", &[2]), ("swap_handler", &[6])]),
    ("supervisor", "init", 1, &[("ok", &[2]), ("ignore", &[0])]),
    ("application", "start", 2, &[("ok", &[2, 3]), ("error", &[2])]),
];

pub fn accepted(grammar: &mut Grammar, behaviour: &str, shapes: Shapes) -> Ty {
    let mut all = Vec::new();
    for (tag, size) in shapes.iter().flat_map(|&(tag, sizes)| sizes.iter().map(move |&size| (tag, size))) {
        let mut fields = vec![Ty::ANY; size.saturating_sub(1)];
        match (behaviour, tag) {
            ("supervisor", "ok") => fields[0] = grammar.tuple(&[Ty::ANY, Ty::ANY]),
            ("application", "ok") => fields[0] = Ty::PID,
            _ => {}
        }
        all.push(if size == 0 { grammar.atom(tag) } else { grammar.tagged(tag, &fields) });
    }
    grammar.union_all(all)
}
