//! Tests and estimates of the order of integration.

mod confidence_set;
mod kpss;
mod lobato_robinson;
mod memory;
mod peers;
mod support;
mod trend_break;
mod unit_root;
