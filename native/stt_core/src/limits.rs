//! Every budget, with its reason. They count steps and sizes, never time, so results are the same on any machine.
//! Passing one widens to `?`, which loses findings and never adds one.

/// The stack that a thread needs to run the analysis: nested expressions and calls are followed by recursion.
pub const STACK_BYTES: usize = 256 << 20;

/// Elements of one list that keep their positions: enough for a format string, while a generated table stays small.
pub const LIST_POSITIONS: usize = 300;
/// Keys that one map keeps apart; every update copies them.
pub const MAP_KEYS: usize = 64;
/// Bytes kept of a binary's start.
pub const BINARY_PREFIX_BYTES: usize = 256;
/// Alternatives of one constructor that keep their children related; intersection is quadratic in them.
pub const RELATED_ALTERNATIVES: usize = 4;
/// Non-terminals in one product or subset construction, which can be exponential.
pub const DRAFT_NODES: usize = 400;
/// Levels of a union made child by child before the subset construction, which always ends, takes over.
pub const UNION_DEPTH: u32 = 400;
/// Levels at which a clause's pattern is taken out of what reaches the next clause; a cycle would unroll for ever.
pub const SUBTRACTION_DEPTH: u32 = 6;
/// Widenings of one sequence that fold into cycles. Later ones put `?` where it still grows.
pub const FOLDING_ROUNDS: u32 = 3;
/// Widenings of one sequence before all of it is `?`.
pub const WIDENING_ROUNDS: u32 = 6;
/// The heaviest new part of a grammar that widening searches for the old grammar.
pub const FRESH_FOLD_WEIGHT: u32 = 64;
