//! The report for a terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};

use super::wording::{self, MISSING, Rows, UNNEEDED, inert};
use crate::explain::{Check, Findings, Note, Outcome, Quantity, Status, Verdict};
use crate::inspect::{Answer, Evaluated, Grid};
use crate::read::syntax::Place;
use crate::report::Report;
use crate::report::result::notes;

pub fn render(report: &Report, colour: bool) -> String {
    let mut page = Page { text: String::new(), colour };
    page.heading(&report.name, report.verdict());
    page.warnings(&report.warnings);
    page.rows(2, 9, wording::tables(&report.tables));
    match &report.outcome {
        Outcome::Error(error) => {
            page.error(error);
            for Place { origin, line, column, .. } in
                report.cited.iter().map(|it| &it.place).filter(|place| Some(*place) != error.place.as_ref())
            {
                page.line(2, &format!("cited at {origin}:{line}:{column}"));
            }
        }
        Outcome::Checked(findings) => page.findings(findings),
    }
    page.text
}

/// What stands under a check's line, without colour.
pub fn explanation(check: &Check) -> String {
    let mut page = Page { text: String::new(), colour: false };
    page.explanation(0, check);
    page.text
}

pub fn evaluation(name: &str, evaluated: &Evaluated) -> String {
    let mut page = Page { text: String::new(), colour: false };
    page.warnings(&notes(&evaluated.warnings));
    page.grids(&evaluated.grids);
    // A grid has no room for the reason why an entry is undefined.
    let listed = evaluated.answers.iter().filter(|answer| evaluated.grids.is_empty() || answer.value.is_err());
    for Answer { expression, value, conditions } in listed {
        let value = match value {
            Ok(Quantity::Formula(text)) => format!("= {text}"),
            Ok(number @ Quantity::Finite { exact: None, .. }) => format!("is {number}"),
            Ok(number) => format!("= {number:#}"),
            Err(why) => format!("is undefined: {why}"),
        };
        let region =
            if conditions.is_empty() { String::new() } else { format!("  where {}", conditions.join(" and ")) };
        page.line(0, &format!("{expression} {value}{region}"));
    }
    if let Some((verdict, note)) = &evaluated.fault {
        page.text += if evaluated.answers.is_empty() { "" } else { "\n" };
        page.heading(name, *verdict);
        page.error(note);
    }
    page.text
}

struct Page {
    text: String,
    colour: bool,
}

/// Where the details of a check start.
const DETAIL: usize = 6;

impl Page {
    fn paint(&self, status: Status, text: &str) -> String {
        let style = match status {
            _ if !self.colour => Style::new(),
            Status::Pass => AnsiColor::Green.on_default().bold(),
            Status::Fail => AnsiColor::Red.on_default().bold(),
            Status::Undecided => AnsiColor::Yellow.on_default().bold(),
            Status::Skipped => Style::new().dimmed(),
        };
        format!("{style}{text}{style:#}")
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.text += &format!("{:indent$}{}\n", "", inert(text));
    }

    fn heading(&mut self, file: &str, verdict: Verdict) {
        let status = match verdict {
            Verdict::Pass => Status::Pass,
            Verdict::Undecided => Status::Undecided,
            Verdict::Fail | Verdict::Error => Status::Fail,
        };
        self.text += &format!("{}: {}\n", inert(file), self.paint(status, &verdict.to_string()));
    }

    fn error(&mut self, error: &Note) {
        self.line(2, &error.message);
        self.place_and_help(2, error);
    }

    /// Ahead of all else, since they say that the rest may be about another channel.
    fn warnings(&mut self, warnings: &[Note]) {
        for warning in warnings {
            self.text += &format!("  {}   {}\n", self.paint(Status::Undecided, "warning"), inert(&warning.message));
            warning.place.iter().for_each(|place| self.place(DETAIL, place, Level::WARNING));
            warning.help.iter().for_each(|help| self.line(DETAIL, &format!("help: {help}")));
            self.text.push('\n');
        }
    }

    fn grids(&mut self, grids: &[Grid]) {
        for (index, grid) in grids.iter().enumerate() {
            self.text += if index > 0 { "\n" } else { "" };
            self.line(0, &grid.head);
            let lines = wording::grid(grid, 100);
            let widest = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
            let widths: Vec<usize> = (0..lines[0].len()).map(widest).collect();
            for line in &lines {
                let padded: Vec<String> =
                    line.iter().zip(&widths).map(|(text, width)| format!("{text:width$}")).collect();
                self.line(2, padded.join("  ").trim_end());
            }
        }
        if wording::has_unneeded(grids) {
            self.text += &format!("\n{UNNEEDED}\n");
        }
    }

    fn rows(&mut self, indent: usize, width: usize, rows: Rows) {
        rows.0.iter().for_each(|(name, text)| self.line(indent, &format!("{name:<width$} {text}")));
    }

    fn place(&mut self, indent: usize, place: &Place, level: Level) {
        for line in self.snippet(place, level).lines() {
            self.text += &format!("{:indent$}{}\n", "", line.trim_end().replace("##[", "##\\["));
        }
    }

    fn place_and_help(&mut self, indent: usize, note: &Note) {
        note.place.iter().for_each(|place| self.place(indent, place, Level::ERROR));
        if let Some(help) = &note.help {
            self.line(indent, &format!("help: {help}"));
        }
    }

    fn snippet(&self, place: &Place, level: Level) -> String {
        let [before, inside, after] = place.excerpt.each_ref().map(|part| inert(part));
        let marked = before.len()..before.len() + inside.len();
        let line = Snippet::source([before, inside, after, " ".into()].concat())
            .line_start(place.line)
            .annotation(AnnotationKind::Primary.span(marked));
        let renderer = if self.colour { Renderer::styled() } else { Renderer::plain() };
        // The library would count columns in the excerpt, which may be cut.
        let gutter = place.line.to_string().len();
        let origin = format!("{:gutter$}--> {}:{}:{}", "", inert(&place.origin), place.line, place.column);
        format!("{origin}\n{}", renderer.render(&[Group::with_level(level).element(line)]))
    }

    fn findings(&mut self, findings: &Findings) {
        self.rows(2, 9, wording::facts(findings));
        self.text.push('\n');
        let width = findings.checks.iter().map(|check| check.status.as_str().len()).max().unwrap_or(0);
        for check in &findings.checks {
            let status = self.paint(check.status, &format!("{:width$}", check.status.as_str()));
            self.text += &format!("  {status}  {:<9} {}\n", check.name.as_str(), inert(&wording::summary(check)));
            self.explanation(DETAIL, check);
        }
        let consequences = wording::consequences(findings);
        self.text += if consequences.0.is_empty() { "" } else { "\n" };
        self.rows(2, 9, consequences);
    }

    fn explanation(&mut self, indent: usize, check: &Check) {
        if check.status == Status::Pass {
            check.note.place.iter().for_each(|place| self.line(indent, &format!("at {}:{}", place.origin, place.line)));
            return;
        }
        if check.statement.is_some() {
            self.line(indent, &check.note.message);
        }
        self.rows(indent, 13, wording::details(check));
        self.place_and_help(indent, &check.note);
        if !check.missing.is_empty() {
            self.line(indent, &format!("help: {MISSING}"));
            check.missing.iter().for_each(|condition| self.line(indent + 2, &format!("assume {condition}")));
        }
    }
}
