//! Clocks, timers, ports and the state of the node.

use super::kinds::*;
use super::notation::written;
use super::options::{self, Items};
use super::{Applied, Builtin, computes, gives};
use crate::grammar::{Grammar, Ty};

const TIME_LEFT: Kind = written!("non_neg_integer() | false");
const TIMER: Kind = written!("{ok, _} | {error, _}");

pub const MODELS: &[Builtin] = &[
    gives("send_after", &[natural, pid_or_name, any], reference),
    gives("send_after", &[int, pid_or_name, any, list], reference),
    gives("start_timer", &[natural, pid_or_name, any], reference),
    gives("start_timer", &[int, pid_or_name, any, list], reference),
    gives("cancel_timer", &[reference], TIME_LEFT),
    computes("cancel_timer", &[reference, list], cancel_timer),
    gives("read_timer", &[reference], TIME_LEFT),
    gives("timer:send_after", &[any, any], TIMER),
    gives("timer:send_after", &[any, any, any], TIMER),
    gives("timer:send_interval", &[any, any], TIMER),
    gives("timer:send_interval", &[any, any, any], TIMER),
    gives("timer:apply_after", &[any, any, any, any], TIMER),
    gives("timer:apply_interval", &[any, any, any, any], TIMER),
    gives("timer:cancel", &[any], written!("{ok, cancel} | {error, _}")),
    gives("unique_integer", &[], int),
    gives("unique_integer", &[list], int),
    gives("monotonic_time", &[], int),
    gives("monotonic_time", &[time_unit], int),
    gives("system_time", &[], int),
    gives("system_time", &[time_unit], int),
    gives("time_offset", &[], int),
    gives("os:system_time", &[], int),
    gives("os:system_time", &[time_unit], int),
    gives("convert_time_unit", &[int, time_unit, time_unit], int),
    gives("timestamp", &[], three_naturals),
    gives("now", &[], three_naturals),
    gives("os:timestamp", &[], three_naturals),
    gives("date", &[], three_naturals),
    gives("time", &[], three_naturals),
    gives("localtime", &[], datetime),
    gives("universaltime", &[], datetime),
    gives("universaltime_to_localtime", &[pair], datetime),
    gives("os:getenv", &[list], |g| g.union(Ty::LIST, Ty::FALSE)),
    gives("os:putenv", &[list, list], always_true),
    gives("os:unsetenv", &[list], always_true),
    gives("os:getpid", &[], printed),
    gives("os:type", &[], written!("{unix | win32, atom()}")),
    gives("node", &[], atom),
    gives("node", &[identifier], atom),
    gives("nodes", &[], written!("[atom()]")),
    gives("nodes", &[any], written!("[atom()]")),
    gives("is_alive", &[], boolean),
    gives("monitor_node", &[atom, boolean], always_true),
    gives("open_port", &[any, list], port),
    gives("port_command", &[written!("port() | atom()"), iodata], always_true),
    gives("port_close", &[written!("port() | atom()")], always_true),
    gives("ports", &[], written!("[port()]")),
    gives("memory", &[], written!("[{atom(), non_neg_integer()}]")),
    computes("statistics", &[any], |g, a| Ok(options::item_result(g, STATISTICS, a[0]).unwrap_or(Ty::ANY))),
    gives("function_exported", &[atom, atom, int], boolean),
    computes("fun_info", &[fun, atom], |g, a| Ok(g.tuple(&[a[1], Ty::ANY]))),
];

const STATISTICS: Items = &[
    ("wall_clock runtime reductions exact_reductions context_switches", written!("{integer(), integer()}")),
    ("run_queue total_run_queue_lengths total_active_tasks", natural),
    ("garbage_collection", three_naturals),
    ("io", written!("{{input, integer()}, {output, integer()}}")),
];

fn cancel_timer(g: &mut Grammar, args: &[Ty]) -> Applied {
    let is_plain = options::is_set(g, args[1], written!("{async, true} | {info, false}")) == Some(false);
    Ok(if is_plain { TIME_LEFT(g) } else { Ty::ANY })
}
