//! The `fracpipe` command.

/// A replication makes and drops dozens of short series. This allocator hands the same buffers out
/// again, aligned for vector instructions, and keeps no lock between threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    fracpipe::command_line()
}
