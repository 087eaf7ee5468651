//! The `fracpipe` binary, which runs the scripts of time-series studies. It installs a faster
//! memory allocator (mimalloc), and leaves the rest to the library.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> std::process::ExitCode {
    fracpipe::command_line()
}
