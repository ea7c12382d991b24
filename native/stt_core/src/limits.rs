//! Every budget, with its reason. They count steps and sizes, never time, so results are the same on any machine.
//! Passing one widens to `?`, which loses findings and never adds one.

/// The stack that a thread needs to run the analysis: nested expressions and calls are followed by recursion.
pub const STACK_BYTES: usize = 256 << 20;

/// Elements of one list that keep their positions: enough for a format string, while a generated table stays small.
pub const LIST_POSITIONS: usize = 300;
/// Positions that lists keep in a union with others; merging long strings cell by cell is quadratic.
pub const MERGED_POSITIONS: u32 = 24;
/// Keys that one map keeps apart; every update copies them.
pub const MAP_KEYS: usize = 64;
/// Entries of one map expression that are read; with more it gives any map.
pub const MAP_ENTRIES: usize = 300;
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
/// The most alternatives that a pattern is taken out of; a generated table would copy them for each of its clauses.
pub const SUBTRACTION_WIDTH: usize = 32;
/// Widenings of one sequence that fold into cycles. Later ones put `?` where it still grows.
pub const FOLDING_ROUNDS: u32 = 3;
/// Widenings of one sequence before all of it is `?`.
pub const WIDENING_ROUNDS: u32 = 6;
/// The heaviest new part of a grammar that widening searches for the old grammar.
pub const FRESH_FOLD_WEIGHT: u32 = 64;

/// Pairs of integer ranges that an operator takes one by one; with more it takes their hulls.
pub const RANGE_PAIRS: usize = 16;
/// The longest list that a built-in spells out from a length alone.
pub const SPELLED_LENGTH: i64 = 16;
/// The widest tuple that a built-in spells out from a size alone: enough for any record.
pub const SPELLED_ARITY: i64 = 256;
/// The heaviest grammar that a built-in takes apart level by level, as `==` does to let floats stand for integers.
pub const INSPECTED_WEIGHT: u32 = 200;

/// Steps in which the calls below one site are specialised to its arguments; past them a call gives `?`.
pub const SITE_STEPS: u64 = 4_000;
/// The same for a call into another module, whose code is not shared between the modules that call it.
pub const LIBRARY_SITE_STEPS: u64 = 800;
/// Lines of the longest function of another module that is followed. A translation has one for each clause and each
/// `let`, so a longer one is a generated table, and a site would run out of steps inside it.
pub const FOREIGN_FUNCTION_LINES: usize = 1_500;
/// A site's steps are halved for each earlier site that ran out inside its callee, this many times at most. The large
/// loops of a module would otherwise spend a whole budget at each of their calls, and give `?` every time.
pub const SITE_HALVINGS: u32 = 5;
/// Sites that may run out inside one function before only the direct calls of it are followed.
pub const EXHAUSTIONS: u32 = 8;
/// Steps for a call or a request that is rare and worth a good answer: a success type, or the failure behind a call
/// that the automaton rejects.
pub const PATIENT_STEPS: u64 = 40_000;
/// Steps past a site's budget in which the bodies already entered may finish.
pub const OVERRUN_STEPS: u64 = 500;
/// Functions whose last operations are read to outline the results of a call that was not followed.
pub const OUTLINE_FUNCTIONS: usize = 12;
/// Calls in progress at once, which bounds the stack.
pub const CALL_DEPTH: usize = 400;
/// Calls in the longest cycle that is solved as a fixpoint; nested fixpoints multiply.
pub const CYCLE_FRAMES: usize = 4;
/// The highest integer from which a recursion is followed step by step down to zero.
pub const COUNTDOWN: i64 = 12;
/// Steps for one pass over a function of the checked module, plus these for each operation. Then it is given up.
pub const FUNCTION_STEPS: u64 = 400_000;
pub const STEPS_PER_OPERATION: u64 = 2_000;
/// The heaviest grammar that several callers hand to one parameter; a heavier one costs much and rejects little.
pub const PARAMETER_WEIGHT: u32 = 1_000;
/// Functions of one module that its report names as the costliest.
pub const COSTLIEST_FUNCTIONS: usize = 5;

/// The functions that a call is tried on, where its module or its name is one of several atoms.
pub const CALL_TARGETS: usize = 6;
/// Functions whose callers are searched for a handler of one error.
pub const HANDLER_VISITS: usize = 200;

/// Levels and bytes of a type in a message, which must be read at a glance.
pub const MESSAGE_DEPTH: u32 = 4;
pub const MESSAGE_TYPE_BYTES: usize = 70;
/// Calls that a trace shows between a finding and the rejection; the last ones say most.
pub const TRACE_CALLS: usize = 3;

/// Rows that the backward pass keeps apart at one place; a call multiplies them by the callee's.
pub const ROWS: usize = 8;
/// Steps in which the automaton of one of the module's functions follows calls; past them a call accepts anything.
pub const REQUEST_STEPS: u64 = 1_200;
/// The same for a function of another module, and for a request that another request makes.
pub const NESTED_REQUEST_STEPS: u64 = 400;
/// Steps in which the demands on one function's operations make new requests, plus these for each of them.
pub const DEMAND_STEPS: u64 = 8_000;
pub const DEMAND_STEPS_PER_OPERATION: u64 = 100;
/// Requests in progress at once; what lies deeper seldom reaches the arguments.
pub const REQUEST_DEPTH: usize = 12;
/// Rows after one call that each ask for their own result; more of them share the union.
pub const RESULTS_PER_CALL: usize = 2;
/// Results for which one function is being solved at once, before a recursive call may give anything.
pub const RESULT_UNFOLDINGS: usize = 3;
/// The heaviest state that is demanded of a call's result; each new one solves the callee again.
pub const RESULT_WEIGHT: u32 = 200;

/// Functions that one closure is followed into; past them it counts as escaping.
pub const CLOSURE_CONTEXTS: usize = 8;
/// Continuations run for one arm; with more, the arm is not reported.
pub const CONTINUATION_RUNS: usize = 200;
/// Turns of a recursion that an arm's value is run through before the demanded state answers for the rest.
pub const CONTINUATION_TURNS: usize = 2;
/// Steps of the search for a tree that an automaton rejects, which can be exponential.
pub const INCLUSION_STEPS: u64 = 1_000_000;
/// Rules printed for one function; each repeats the whole path to its result.
pub const PRINTED_RULES: usize = 200;

/// Expressions that the interpreter evaluates in one run, in the search for one reproducer, and for one module.
pub const RUN_FUEL: u32 = 30_000;
pub const REPRODUCER_FUEL: u32 = 300_000;
pub const MODULE_REPRODUCER_FUEL: u32 = 3_000_000;
/// The fuel after which a search ends if no run has taken a new clause.
pub const FRUITLESS_FUEL: u32 = 20_000;
/// Exported functions from which one finding is approached, the nearest first.
pub const REPRODUCER_ENTRIES: usize = 6;
/// Exported functions that are tried for making a record, a server or a table that a call needs.
pub const REPRODUCER_MAKERS: usize = 3;
/// Calls of a reproducer, and parts of all its arguments, past which nobody would read it.
pub const REPRODUCER_CALLS: usize = 4;
pub const REPRODUCER_PARTS: usize = 100;
/// Runs in which a reproducer is made shorter.
pub const SIMPLIFYING_RUNS: usize = 50;

/// Values that one non-terminal of the flow grammar keeps; the rest are unknown. Each crosses all of its edges.
pub const FLOW_VALUES: usize = 250;
/// Places with one and the same literal that a non-terminal keeps. They go alike, but only some may be reached.
pub const FLOW_TWINS: usize = 2;
/// Crossings of an edge by a value in one module's flow grammar, plus these for each operation that it takes in.
pub const FLOW_STEPS: u64 = 20_000;
pub const FLOW_STEPS_PER_OPERATION: u64 = 60;
/// The most that any module gets. Generated parsers and tables would take millions, and show nothing.
pub const MODULE_FLOW_STEPS: u64 = 250_000;
/// Operations of the project's other modules that one module's flow grammar takes in, so that its cost is its own.
pub const FLOW_FOREIGN_OPERATIONS: i64 = 1_500;
/// Calls by which such an operation may lie away from the module's own code.
pub const FLOW_REMOTENESS: u32 = 4;
/// The same for the two ends of a counterexample together, if neither is the module's own.
pub const FOREIGN_PATH_REMOTENESS: u32 = 4;
/// Functions that one call by names is linked to.
pub const FLOW_CALLEES: usize = 32;
/// Steps in which one operation's states are run down the flow grammar.
pub const DEMAND_CHECK_STEPS: u64 = 50_000;

/// Modules, beside the checked one, whose writes to one named store are taken in.
pub const FLOW_WRITERS: usize = 3;
/// Elements of a tuple that are followed through `tuple_to_list/1`.
pub const UNPACKED_ELEMENTS: u32 = 6;

/// Operations and modules that are searched for a use of one value, and the steps for that. Past them it counts as used.
pub const USE_OPERATIONS: i64 = 6_000;
pub const USE_MODULES: usize = 12;
pub const USE_STEPS: u64 = 600_000;

/// Operations that the runs for one counterexample may pass: at a first glance, and then in all.
pub const GLANCE_STEPS: u64 = 400;
pub const REPLAY_STEPS: u64 = 4_000;
/// The same for all of a module's counterexamples, plus these for each of its operations.
pub const MODULE_REPLAY_STEPS: u64 = 22_000;
pub const REPLAY_STEPS_PER_OPERATION: u64 = 9;
/// Counterexamples with one value, or one sink, that are tried.
pub const REPLAY_TRIES: u32 = 4;
/// Operations in one run.
pub const RUN_STEPS: u64 = 1_000;
/// What asking the evaluator about a call counts as.
pub const REPLAY_EVALUATION_STEPS: u64 = 10;
/// Functions that a counterexample's runs start from, the nearest first.
pub const REPLAY_STARTS: usize = 3;
/// Alternatives that are tried at one choice, the likeliest first.
pub const REPLAY_ALTERNATIVES: usize = 8;
/// Runs in a row, each a variation of the last, that may pass nothing new.
pub const REPLAY_STALENESS: u32 = 2;
/// Calls in progress in one run.
pub const REPLAY_DEPTH: usize = 80;
/// Levels of calls that are run to verify one that was put off; the evaluator answers for those below.
pub const REPLAY_REMOTENESS: u32 = 4;
/// Parts of a run's value that are spelled out when it is turned into a grammar.
pub const REPLAY_TYPE_PARTS: u32 = 40;
