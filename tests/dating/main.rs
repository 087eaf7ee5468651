//! Break dating, the LM test and the simulated series, against slow twins and other programs.

#[path = "../common/mod.rs"]
mod common;
mod dating;
mod filters;
mod generators;
mod literal;
mod lm;
mod peers;
mod refusals;
mod scripts;
mod support;
