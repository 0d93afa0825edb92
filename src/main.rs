//! The `bellcert` command.

mod cli;

/// It keeps large pages, and so saves a fifth of the time that a long table takes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os()).into()
}
