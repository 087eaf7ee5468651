//! What the tests of the methods share: data, stored values of peers, and slow literal formulas.

#![allow(dead_code, unused_imports, unused_macros, reason = "each subject uses some of these")]

mod asserts;
mod calls;
pub(crate) mod literal;
mod peers;
mod regression;
mod samples;
mod scripts;
mod settings;
mod spectrum;
mod stationary;
mod wild;

pub(crate) use asserts::*;
pub(crate) use calls::*;
pub(crate) use literal::fractional_difference;
pub(crate) use peers::*;
pub(crate) use regression::*;
pub(crate) use samples::*;
pub(crate) use scripts::*;
pub(crate) use settings::*;
pub(crate) use spectrum::*;
pub(crate) use stationary::*;
pub(crate) use wild::*;
