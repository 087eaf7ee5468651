//! A small declarative language for time-series studies of structural breaks and long memory.
//!
//! [`stats`] holds the methods, on slices.

#![allow(dead_code, unused_imports, unused_macros)]

pub mod stats;

mod data;
mod report;
mod steps;
mod suggest;
mod text;
mod value;
