//! The `bellcert` command.

mod cli;

/// It keeps large pages, and so saves a fifth of the time that a long table takes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    reserve_less();
    cli::run(std::env::args_os()).into()
}

/// The allocator reserves 1 GiB of address space before `main`. Under `ulimit -v` the jobs need that, so the command
/// starts again with a smaller reserve. If it cannot, it goes on as it is.
#[cfg(all(unix, not(target_os = "openbsd")))]
fn reserve_less() {
    use std::os::unix::process::CommandExt;
    const RESERVE: &str = "MIMALLOC_ARENA_RESERVE";
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some()
        && std::env::var_os(RESERVE).is_none()
        && let Ok(own) = std::env::current_exe()
    {
        drop(std::process::Command::new(own).args(std::env::args_os().skip(1)).env(RESERVE, "32M").exec());
    }
}
