//! What holds of every method, whatever its subject, and of the source as a whole.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod agreement;
mod field_roles;
mod itemwise;
mod kernels;
mod layers;
mod outside_world;
mod prepared;
mod refusals;
mod reports;
mod stored_nulls;
mod vectors;
