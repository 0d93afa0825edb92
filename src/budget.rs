//! The time that a file may take. Every loop of unbounded length spends from a budget.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::stop::{Result, Stop};

#[derive(Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    steps: Cell<usize>,
}

/// A budget's time alone, which threads can share.
#[derive(Clone, Copy)]
pub struct Clock(Option<Instant>);

impl Clock {
    pub fn has_run_out(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }
}

impl Budget {
    pub fn clock(&self) -> Clock {
        Clock(self.deadline)
    }

    pub fn new(time: Duration) -> Budget {
        Budget { deadline: Instant::now().checked_add(time), steps: Cell::new(usize::MAX) }
    }

    #[cfg(test)]
    pub fn unlimited() -> Budget {
        Budget::new(Duration::MAX)
    }

    /// A budget for optional work. It counts steps, so that the work ends alike on every machine.
    pub fn with_steps(&self, steps: usize) -> Budget {
        Budget { deadline: self.deadline, steps: Cell::new(steps) }
    }

    /// One second more, so that a fault found at the deadline can still be confirmed and printed.
    pub fn with_grace(&self) -> Budget {
        let deadline = self.deadline.and_then(|end| end.checked_add(Duration::from_secs(1)));
        Budget { deadline, steps: Cell::new(usize::MAX) }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.clock().has_run_out()
    }

    pub fn tick(&self) -> Result<()> {
        self.spend(1)
    }

    pub fn spend(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get().saturating_sub(steps));
        if self.steps.get() == 0 || self.is_out_of_time() {
            return Err(Stop::OutOfBudget);
        }
        Ok(())
    }
}
