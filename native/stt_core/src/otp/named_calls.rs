//! The functions of OTP that call `M:F(A...)` for their caller, and are given `M`, `F` and `A` as three arguments in a row.

/// Who makes the call, and what becomes of its result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    /// The caller waits, and gets the result or the exception.
    Direct,
    /// The same, with the result as `{Microseconds, Result}`.
    Timed,
    /// The caller gets the result, or what is thrown, or `{badrpc, _}` for a failure.
    Caught,
    /// Another process makes the call, and its result is not given back.
    Detached,
}

#[derive(Clone, Copy, Debug)]
pub struct NamedCall {
    /// The position of `M`, counted from 0.
    pub module: usize,
    /// The position of the node that makes the call. Any but `node()` may run other code than was read.
    pub node: Option<usize>,
    pub manner: Manner,
}

pub fn find(module: &str, function: &str, arity: usize) -> Option<NamedCall> {
    let here = |module, manner| Some(NamedCall { module, node: None, manner });
    let on_node = |manner| Some(NamedCall { module: 1, node: Some(0), manner });
    match (module, function, arity) {
        ("erlang", "apply", 3) => here(0, Manner::Direct),
        ("timer", "tc", 3 | 4) => here(0, Manner::Timed),
        ("erlang" | "proc_lib", "spawn" | "spawn_link", 3)
        | ("erlang", "spawn_monitor", 3)
        | ("erlang" | "proc_lib", "spawn_opt", 4)
        | ("proc_lib", "start" | "start_link" | "start_monitor", 3..=5) => here(0, Manner::Detached),
        ("timer", "apply_after" | "apply_interval" | "apply_repeatedly", 4) => here(1, Manner::Detached),
        ("erlang" | "proc_lib", "spawn" | "spawn_link", 4)
        | ("erlang", "spawn_monitor", 4)
        | ("erlang" | "proc_lib", "spawn_opt", 5)
        | ("rpc", "cast" | "async_call", 4)
        | ("erpc", "cast" | "send_request", 4) => on_node(Manner::Detached),
        ("rpc", "call" | "block_call", 4 | 5) => on_node(Manner::Caught),
        ("erpc", "call", 4 | 5) => on_node(Manner::Direct),
        _ => None,
    }
}
