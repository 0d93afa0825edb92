//! What became of a table, for the report.

use super::array::dimensions;
use crate::read::warnings::Warning;
use crate::text::count;

#[derive(Clone, Debug, Default)]
pub struct Intake {
    pub name: &'static str,
    /// Its file. Empty if it has none.
    pub origin: String,
    /// What part of that was read, if not all.
    pub part: Option<String>,
    pub shape: Vec<usize>,
    /// The rows that had to change, and a decimal that no entry moved by more.
    pub moved: Option<(usize, String)>,
    /// What else was done to it.
    pub remarks: Vec<String>,
    /// A way to read it that may not be its author's.
    pub doubt: Option<String>,
}

/// What a message calls a table.
pub fn subject(name: &str, origin: &str) -> String {
    if origin.is_empty() { format!("the table `{name}`") } else { format!("the table `{name}` from {origin}") }
}

impl Intake {
    pub fn warning(&self) -> Option<Warning> {
        let message = format!("in {}: {}", subject(self.name, &self.origin), self.doubt.as_ref()?);
        Some(Warning { message, help: "check the table as the certificate has it".into(), place: None })
    }

    /// Where it is from, and then a line for each thing that was done to it.
    pub fn lines(&self) -> Vec<String> {
        let origin = if self.origin.is_empty() { String::new() } else { format!(", from {}", self.origin) };
        let part = self.part.as_ref().map_or(String::new(), |part| format!(", {part}"));
        let change = match &self.moved {
            Some((rows, most)) => format!("{} made exact; no entry moved by more than {most}", count(*rows, "row")),
            None => "no entry moved".into(),
        };
        let first = [format!("{}, {}{origin}{part}", self.name, dimensions(&self.shape)), change];
        first.into_iter().chain(self.remarks.iter().cloned()).collect()
    }
}
