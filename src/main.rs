//! The `fracpipe` binary. It installs a memory allocator, and leaves the rest to the library.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> std::process::ExitCode {
    fracpipe::command_line()
}
