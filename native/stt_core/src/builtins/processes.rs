//! Processes and messages. Only the kinds of their arguments and results are known.

use super::kinds::*;
use super::notation::written;
use super::options::{self, Items};
use super::{Applied, Builtin, computes, expect, gives};
use crate::Code;
use crate::grammar::{Grammar, Ty};

pub const MODELS: &[Builtin] = &[
    gives("self", &[], pid),
    gives("make_ref", &[], reference),
    gives("group_leader", &[], pid),
    gives("group_leader", &[pid, pid], always_true),
    computes("!", &[destination, any], |_, a| Ok(a[1])),
    computes("send", &[destination, any], |_, a| Ok(a[1])),
    computes("send", &[destination, any, list], send),
    // A fun of the wrong arity fails in the new process, and a pair of atoms once stood for a fun.
    gives("spawn", &[fun_or_pair], pid),
    gives("spawn", &[atom, fun_or_pair], pid),
    gives("spawn", &[atom, atom, list], pid),
    gives("spawn", &[atom, atom, atom, list], pid),
    gives("spawn_link", &[fun_or_pair], pid),
    gives("spawn_link", &[atom, fun_or_pair], pid),
    gives("spawn_link", &[atom, atom, list], pid),
    gives("spawn_link", &[atom, atom, atom, list], pid),
    gives("spawn_monitor", &[fun], monitored),
    gives("spawn_monitor", &[atom, atom, list], monitored),
    gives("spawn_monitor", &[atom, fun], monitored),
    gives("spawn_monitor", &[atom, atom, atom, list], monitored),
    computes("spawn_opt", &[fun_or_pair, list], spawn_opt),
    computes("spawn_opt", &[atom, atom, list, list], spawn_opt),
    gives("exit", &[identifier, any], always_true),
    gives("link", &[pid_or_port], always_true),
    gives("unlink", &[pid_or_port], always_true),
    gives("monitor", &[atom, any], reference),
    gives("monitor", &[atom, any, list], reference),
    gives("alias", &[], reference),
    gives("unalias", &[reference], boolean),
    gives("demonitor", &[reference], always_true),
    gives("demonitor", &[reference, list], boolean),
    gives("register", &[atom, pid_or_port], always_true),
    gives("unregister", &[atom], always_true),
    gives("whereis", &[atom], registered),
    gives("registered", &[], written!("[atom()]")),
    gives("processes", &[], written!("[pid()]")),
    gives("is_process_alive", &[pid], boolean),
    computes("process_flag", &[any, any], process_flag),
    gives("process_info", &[pid], written!("[{atom(), _}] | undefined")),
    computes("process_info", &[pid, any], |g, a| Ok(process_info(g, a[1]).unwrap_or(Ty::ANY))),
    gives("garbage_collect", &[], always_true),
    gives("garbage_collect", &[pid], boolean),
    gives("yield", &[], always_true),
];

/// The settings that `process_flag/2` changes and `process_info/2` tells.
const FLAGS: Items = &[
    ("trap_exit", boolean),
    ("priority", written!("low | normal | high | max")),
    ("message_queue_data", written!("on_heap | off_heap")),
    ("error_handler", atom),
    ("min_heap_size min_bin_vheap_size", natural),
];

const FACTS: Items = &[
    ("message_queue_len memory reductions heap_size total_heap_size stack_size", natural),
    ("messages links monitors monitored_by current_stacktrace garbage_collection", list),
    ("dictionary", pairs),
    ("registered_name status", atom),
    ("group_leader", pid),
    ("backtrace", binary),
    ("initial_call", written!("{atom(), atom(), integer()}")),
];

/// Each of `nosuspend` and `noconnect` is a result only where it is an option.
fn send(g: &mut Grammar, args: &[Ty]) -> Applied {
    let (options, refusals, sent) = (g.elements(args[2]), written!("nosuspend | noconnect")(g), ok(g));
    let refusals = g.meet(options, refusals);
    Ok(g.union(sent, refusals))
}

fn spawn_opt(g: &mut Grammar, args: &[Ty]) -> Applied {
    Ok(match options::is_set(g, args[args.len() - 1], written!("monitor | {monitor, _}")) {
        Some(true) => monitored(g),
        Some(false) => Ty::PID,
        None => Ty::ANY,
    })
}

/// It gives the old setting, which is of the same kind as the new.
fn process_flag(g: &mut Grammar, args: &[Ty]) -> Applied {
    let settings = options::item_result(g, FLAGS, args[0]).unwrap_or(Ty::ANY);
    if g.overlaps(args[1], settings) { Ok(settings) } else { expect(Code::Badarg, 1, settings) }
}

fn process_info(g: &mut Grammar, asked: Ty) -> Option<Ty> {
    let entry = |g: &mut Grammar, item| {
        let value = [FLAGS, FACTS].into_iter().find_map(|items| options::item_result(g, items, item));
        // A process without a name has `[]` in its place.
        let nameless = if item == g.atom("registered_name") { Ty::NIL } else { Ty::EMPTY };
        (value.unwrap_or(Ty::ANY), nameless)
    };
    let answer = if g.as_atom(asked).is_some() {
        let (value, nameless) = entry(g, asked);
        let named = g.tuple(&[asked, value]);
        g.union(named, nameless)
    } else {
        let entries = g.fixed_list(asked)?.into_iter().map(|item| {
            let (value, nameless) = entry(g, item);
            let value = g.union(value, nameless);
            g.tuple(&[item, value])
        });
        let entries: Vec<Ty> = entries.collect();
        g.list(&entries, Ty::NIL)
    };
    let dead = g.atom("undefined");
    Some(g.union(answer, dead))
}
