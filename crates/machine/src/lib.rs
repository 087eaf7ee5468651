//! The arithmetic of fracpipe's script language, and the machine that runs compiled scripts. This
//! crate is internal to fracpipe, and any release may change it.
//!
//! [`Itemwise`] defines each operator and each item-by-item function of the language, for the
//! interpreter and for compiled code alike.
//!
//! A [`Builder`] collects lists of instructions on arrays of numbers, and makes a [`Machine`] of
//! them. The machine runs them for several *runs* at once, such as consecutive replications of a
//! simulation. Each run has a *lane*: its own part of every array. The machine knows nothing of
//! dates, names or messages. It asks its [`Host`] for whatever is not arithmetic, and a run in
//! which anything goes wrong simply *exits*, so that the interpreter can repeat it.

mod builder;
mod instruction;
mod itemwise;
mod machine;
mod memory;
mod rounding;
mod simplify;

pub use builder::Builder;
pub use instruction::{Kernel, List, Operand};
pub use itemwise::{Itemwise, agree, are_finite};
pub use machine::{Host, Inputs, LaneSet, Machine};
pub use rounding::{Inexact, stays_within};
