//! The language server, the files in `editors/`, and completion in a shell.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod completion;
mod lookup;
mod server;
mod set_up;
