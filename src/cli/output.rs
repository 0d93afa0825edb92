//! Standard output, which may be a terminal, a file or a pipe that closes early.

use std::io::{ErrorKind, IsTerminal, Write};

use bellcert::Verdict;

pub struct Output {
    pub colour: bool,
    /// The report was lost, and not because its reader had seen enough.
    pub failed: bool,
    closed: bool,
}

impl Output {
    pub fn new() -> Output {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let colour = std::io::stdout().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
        Output { colour, failed: false, closed: false }
    }

    /// Prints a text, or on standard error why there is none.
    pub fn answer(&mut self, text: Result<String, String>) -> Verdict {
        match &text {
            Ok(text) => self.write(text),
            Err(why) => drop(writeln!(std::io::stderr(), "bellcert: {why}")),
        }
        if text.is_ok() { Verdict::Pass } else { Verdict::Error }
    }

    /// After a closed pipe the run goes on in silence, so that the exit code is still the verdict.
    pub fn write(&mut self, text: &str) {
        if self.closed {
            return;
        }
        let mut stdout = std::io::stdout().lock();
        if let Err(error) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            (self.closed, self.failed) = (true, error.kind() != ErrorKind::BrokenPipe);
            if self.failed {
                // If standard error is gone too, the exit code is all that is left.
                let _ = writeln!(std::io::stderr(), "bellcert: cannot write the report: {error}");
            }
        }
    }
}
