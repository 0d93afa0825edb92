//! A report, and the formats in which it is printed.

use crate::explain::{Note, Outcome, Verdict};
use crate::read::warnings::Warning;
use crate::report;
use crate::report::Citation;
use crate::report::html::Exhibit;
use crate::tables::Intake;
use crate::text::count;

/// What was found for one certificate.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) name: String,
    pub(crate) outcome: Outcome,
    /// The claims that a manuscript makes of it.
    pub(crate) cited: Vec<Citation>,
    /// Slips in the text, in its order. They change no verdict.
    pub(crate) warnings: Vec<Note>,
    /// What `solve` made of the tables that it was given.
    pub(crate) tables: Vec<Intake>,
    pub(crate) exhibit: Option<Exhibit>,
}

impl Report {
    pub(crate) fn new(name: &str, outcome: Outcome) -> Report {
        let (cited, warnings, tables) = Default::default();
        Report { name: name.to_owned(), outcome, cited, warnings, tables, exhibit: None }
    }

    /// The same report with the warnings of its file.
    pub(crate) fn warned(self, warnings: &[Warning]) -> Report {
        Report { warnings: notes(warnings), ..self }
    }

    /// An error, if there is a warning. The warnings stay, and say what to mend.
    pub(crate) fn strict(self) -> Report {
        let (Some(first), Outcome::Checked(_)) = (self.warnings.first(), &self.outcome) else { return self };
        let message = format!("the file has {}, and `--strict` allows none", count(self.warnings.len(), "warning"));
        Report { outcome: Outcome::Error(Note { place: first.place.clone(), ..Note::plain(message) }), ..self }
    }

    /// An `error` for a certificate that could not be opened, to stand among the others of a run.
    pub fn unreadable(name: &str, reason: &str) -> Report {
        Report::new(name, Outcome::Error(Note::plain(reason)))
    }

    /// The same report, for the file under another name.
    #[must_use]
    pub fn renamed(self, name: &str) -> Report {
        Report { name: name.to_owned(), ..self }
    }

    /// [`Verdict::Pass`] means that every check is proved.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict()
    }

    /// The report for a person, with terminal colours or without. Its wording may change.
    pub fn to_text(&self, colour: bool) -> String {
        report::text::render(self, colour)
    }
}

pub(super) fn notes(warnings: &[Warning]) -> Vec<Note> {
    let note = |Warning { message, help, place }| Note { message, place, help: Some(help) };
    warnings.iter().cloned().map(note).collect()
}

/// The JSON document of `--format json`.
pub fn to_json(reports: &[Report]) -> String {
    report::json::document(reports)
}

/// The JUnit XML document of `--format junit`.
pub fn to_junit(reports: &[Report]) -> String {
    report::junit::document(reports)
}

/// The GitHub Actions annotations of `--format github`. As in JUnit, paths start at the working directory's repository.
pub fn to_github(reports: &[Report]) -> String {
    reports.iter().map(report::github::annotations).collect()
}

/// The Markdown that `--format github` adds to the job summary.
pub fn to_github_summary(reports: &[Report]) -> String {
    report::github::summary(reports)
}

/// The page of `--format html`. It is complete for reports made with [`Options::illustrated`](crate::Options::illustrated).
pub fn to_html(reports: &[Report]) -> String {
    report::html::page(reports)
}
