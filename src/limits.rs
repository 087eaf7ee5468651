//! The limits on the size of a user's script, and of what it computes.
//!
//! The parser, the checker (which compiles a script) and the interpreter enforce them with an
//! error. Each is far above real use, and keeps a mistake from exhausting the machine's memory or
//! stack.
//!
//! A *block* is a `for` loop or a `simulate` (Monte Carlo) loop, and a *grid* is the table of its
//! results. The grid's *axes* are the loop variables, and it has a row for each combination of
//! their values. A *replication* is one run of a simulation's body with fresh random numbers. An
//! *operation* is one node of a compiled expression, such as a call or an addition. The checker
//! *inlines* the script's functions, by writing the body out at each call.

/// The most bytes in one script file.
pub(crate) const SCRIPT_BYTES: u64 = 1 << 20;
/// The most bytes in one data file.
pub(crate) const DATA_BYTES: u64 = 2 << 30;
/// The deepest nesting of brackets, blocks and operators in one expression.
pub(crate) const NESTING: usize = 200;
/// The longest chain of operations that each need the one before, in the definition of one name,
/// after inlining. It bounds the recursion of the interpreter.
pub(crate) const CHAIN: usize = 1000;
/// The most operations in a script, after inlining.
pub(crate) const OPERATIONS: usize = 500_000;
/// The longest chain of scripts that each import the next.
pub(crate) const IMPORT_DEPTH: usize = 32;
/// The most script files that one study imports.
pub(crate) const IMPORTED_FILES: usize = 1000;
/// The most axes of a grid, counting those of the blocks within which its block is nested.
pub(crate) const AXES: usize = 32;
/// The most rows of a grid, multiplied by the rows of the blocks within which its block is nested.
/// It is also the most items in a range such as `1..n`.
pub(crate) const GRID_ROWS: usize = 1_000_000;
/// The most items in a list or a grid, counting those within its items.
pub(crate) const ITEMS: usize = 20_000_000;
/// The most observations in all the series that a script, a block or a list holds at once, unless
/// [`COPIES_OF_LARGEST`] allows more.
pub(crate) const OBSERVATIONS: usize = 100_000_000;
/// A script, a block or a list may always hold this many times the observations of its largest
/// series or data set (the series of one data file), even beyond [`OBSERVATIONS`].
pub(crate) const COPIES_OF_LARGEST: usize = 10;
/// The deepest nesting of lists and grids in one value.
pub(crate) const VALUE_DEPTH: usize = 32;
/// The most bytes in one text value.
pub(crate) const TEXT_BYTES: usize = 4 << 20;
/// The most replications of one simulation.
pub(crate) const REPLICATIONS: u64 = 1_000_000_000;
/// The most replications of a simulation, multiplied by those of the simulations around it.
pub(crate) const NESTED_REPLICATIONS: u64 = 100_000_000_000;
/// The deepest nesting of simulations.
pub(crate) const SIMULATION_DEPTH: usize = 4;
/// The most values of single replications that one simulation keeps, besides their summary
/// statistics.
pub(crate) const KEPT_DRAWS: u64 = 100_000_000;
/// The size of each thread's stack, which is enough for [`CHAIN`] in an unoptimised build.
pub(crate) const STACK_BYTES: usize = 64 << 20;
