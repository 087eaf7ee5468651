//! Tests and estimates of the order of integration.

#[path = "../common/mod.rs"]
mod common;
mod confidence_set;
mod kpss;
mod lobato_robinson;
mod memory;
mod peers;
mod published;
mod scripts;
mod support;
mod trend_break;
mod unit_root;
