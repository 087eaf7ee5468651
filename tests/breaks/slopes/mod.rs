//! Breaks in the slopes of regressions with long memory, after Lazarová.

mod bootstraps;
mod data;
mod estimates;
mod limits;
mod literal;
mod refusals;
mod scripts;
mod whitening;
