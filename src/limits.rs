//! The limits on a script. Each is far above real use, and keeps a mistake from exhausting the machine.

/// Bytes in one script file.
pub(crate) const SCRIPT_BYTES: u64 = 1 << 20;
/// Bytes in one data file.
pub(crate) const DATA_BYTES: u64 = 2 << 30;
/// Brackets, blocks and operators within one another, in one expression.
pub(crate) const NESTING: usize = 200;
/// Operations that wait on one another within one binding, once functions are written out.
pub(crate) const CHAIN: usize = 1000;
/// Operations in a script, once functions are written out.
pub(crate) const OPERATIONS: usize = 500_000;
pub(crate) const IMPORT_DEPTH: usize = 32;
pub(crate) const IMPORTED_FILES: usize = 1000;
/// Axes of a grid and of the grids around it.
pub(crate) const AXES: usize = 32;
/// Rows of a grid, times those of the grids around it; also items in a range.
pub(crate) const GRID_ROWS: usize = 1_000_000;
/// Items in a list or grid, counting those within its items.
pub(crate) const ITEMS: usize = 20_000_000;
/// Observations in the series that a script, a block or a list holds at once.
pub(crate) const OBSERVATIONS: usize = 100_000_000;
/// Or this many times those of its largest series or data set, if that is more.
pub(crate) const COPIES_OF_LARGEST: usize = 10;
/// Lists and grids within one another.
pub(crate) const VALUE_DEPTH: usize = 32;
/// Bytes in one text.
pub(crate) const TEXT_BYTES: usize = 4 << 20;
pub(crate) const REPLICATIONS: u64 = 1_000_000_000;
/// Replications of a simulation, times those of the simulations around it.
pub(crate) const NESTED_REPLICATIONS: u64 = 100_000_000_000;
/// Simulations within one another.
pub(crate) const SIMULATION_DEPTH: usize = 4;
/// Draws that one simulation keeps.
pub(crate) const KEPT_DRAWS: u64 = 100_000_000;
/// Stack for each thread, enough for `CHAIN` in an unoptimised build.
pub(crate) const STACK_BYTES: usize = 64 << 20;
