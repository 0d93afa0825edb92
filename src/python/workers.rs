//! The threads that do the work of a call, while the caller waits without the interpreter's lock and watches for Ctrl-C.
//!
//! Each call has a pool to itself, and never uses rayon's global one: a forked child would inherit that without its
//! threads, and wait for them for ever.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::api::{BUG, IS_DEEP};
use crate::limits::STACK_BYTES;

/// Between two looks for a signal.
const PAUSE: Duration = Duration::from_millis(20);
/// Pools that are kept for later calls.
const MOST_IDLE: usize = 4;

/// Each with the process that made it. It is locked only under the interpreter's lock, so never during a fork.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

fn take(_: Python) -> PyResult<ThreadPool> {
    while let Some((process, pool)) = IDLE.lock().unwrap_or_else(PoisonError::into_inner).pop() {
        if process == std::process::id() {
            return Ok(pool);
        }
        // To drop it would signal threads that are the parent's.
        std::mem::forget(pool);
    }
    let with = |threads| {
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        builder.start_handler(|_| IS_DEEP.set(true)).build()
    };
    // One for each core, if they can be had. `solve` seeks two bounds at once, even on one core.
    let pool = with(0).ok().filter(|pool| pool.current_num_threads() >= 2).map_or_else(|| with(2), Ok);
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start the verifier: {error}")))
}

fn give_back(_: Python, pool: ThreadPool) {
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    if idle.len() < MOST_IDLE {
        idle.push((std::process::id(), pool));
    }
}

/// If a signal's handler raises an exception, the call ends with it at once, and `work` is told by its flag.
pub fn run<T: Send + 'static>(py: Python, work: impl FnOnce(Arc<AtomicBool>) -> T + Send + 'static) -> PyResult<T> {
    let (pool, abandoned, (sender, mut receiver)) = (take(py)?, Arc::<AtomicBool>::default(), mpsc::channel());
    let flag = Arc::clone(&abandoned);
    // rayon would answer a panic by ending the process.
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(flag))))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(PAUSE)) {
            Ok(Ok(result)) => {
                give_back(py, pool);
                return Ok(result);
            }
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err(BUG)),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| abandoned.store(true, Ordering::Relaxed))?
            }
        }
    }
}
