//! One page that needs no network and runs no script. maud escapes every text that is put into it.

mod channel;
mod chart;
mod claims;
mod exhibit;
mod graph;
mod labels;
mod listing;
mod prose;
mod scale;

pub use chart::sweep_plot;
pub use exhibit::Exhibit;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::wording::{self, MISSING, Rows, assignments, inert};
use crate::explain::{Check, Findings, Note, Outcome, Status, Verdict};
use crate::inspect::Figures;
use crate::report::Report;
use crate::text::count;
use prose::{LONGEST_RUN, fold, items, prose};

pub fn page(reports: &[Report]) -> String {
    let verdict = reports.iter().map(Report::verdict).max().unwrap_or(Verdict::Error);
    let subject = if let [only] = reports { inert(&only.name) } else { count(reports.len(), "file") };
    let is_folded = |report: &Report| {
        reports.len() > LONGEST_RUN && report.verdict() == Verdict::Pass && report.warnings.is_empty()
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (subject) ": " (verdict) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                @if reports.len() > 1 { nav { h1 { (badge(&verdict.to_string())) " " (subject) } (contents(reports)) } }
                (claims::table(reports))
                @for (number, report) in reports.iter().enumerate().filter(|(_, report)| !is_folded(report)) { (article(number, report)) }
                @if reports.iter().any(is_folded) { details.files {
                    summary { "The reports that pass without a warning" }
                    @for (number, report) in reports.iter().enumerate().filter(|(_, report)| is_folded(report)) { (article(number, report)) }
                } }
                footer { "bellcert " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    page.into_string() + "\n"
}

/// A long list has the worst files first, so that like ones can be folded.
fn contents(reports: &[Report]) -> Markup {
    let kind = |(_, report): &(usize, &Report)| (report.verdict(), !report.warnings.is_empty());
    let mut files: Vec<(usize, &Report)> = reports.iter().enumerate().collect();
    if files.len() > LONGEST_RUN {
        files.sort_by_key(|file| std::cmp::Reverse(kind(file)));
    }
    let line = |(number, report): &(usize, &Report)| {
        html! { li {
            (badge(&report.verdict().to_string())) " " a href={ "#file" (number) } { (inert(&report.name)) }
            @if !report.warnings.is_empty() { ", with " (count(report.warnings.len(), "warning")) }
        } }
    };
    html! { ul { @for run in files.chunk_by(|a, b| kind(a) == kind(b)) {
        (items(run, &format!("files: {}", run[0].1.verdict()), line))
    } } }
}

fn badge(verdict: &str) -> Markup {
    html! { span class={ "badge " (verdict) } { (verdict) } }
}

fn article(number: usize, report: &Report) -> Markup {
    let findings = if let Outcome::Checked(findings) = &report.outcome { Some(&**findings) } else { None };
    let meaning = match report.verdict() {
        Verdict::Pass => "Every check is proved, for the file as written.",
        Verdict::Fail => "A check is refuted, or a claim does not follow.",
        Verdict::Undecided => "Nothing is refuted, but something is not proved.",
        Verdict::Error => "The file is unreadable, incomplete or past a limit.",
    };
    let mut identity = Rows(vec![("file", report.name.clone())]);
    identity.0.extend(report.exhibit.iter().map(|exhibit| ("SHA-256", exhibit.sha256.clone())));
    identity.0.push(("checked by", format!("bellcert {}", env!("CARGO_PKG_VERSION"))));
    identity.0.extend(wording::tables(&report.tables).0);
    identity.0.extend(report.cited.iter().map(|it| ("cited at", format!("{}:{}", it.place.origin, it.place.line))));
    html! {
        article id={ "file" (number) } {
            h1 { (badge(&report.verdict().to_string())) " " (inert(findings.and_then(|it| it.title.as_ref()).unwrap_or(&report.name))) }
            p { (meaning) }
            (rows("identity", &identity, verbatim))
            @if !report.warnings.is_empty() {
                h2 { "Warnings" }
                p { "The text is valid, but may not say what its author meant." }
                ul.warnings { (items(&report.warnings, "warnings", |warning| html! { li {
                    (badge("warning")) div { p { (prose(&warning.message)) } (place_and_help(number, report, warning)) }
                } })) }
            }
            @if let Outcome::Error(error) = &report.outcome {
                h2 { "The error" }
                p { (prose(&error.message)) }
                (place_and_help(number, report, error))
            }
            @if let Some(findings) = findings { (results(number, report, findings)) }
            @if let Some(exhibit) = &report.exhibit {
                (channel::section(&exhibit.figures.channel))
                @if let Some(findings) = findings { (pictures(number, &exhibit.figures, findings)) }
                h2 { "Source" }
                (exhibit.listing.markup(number))
            }
        }
    }
}

fn results(number: usize, report: &Report, findings: &Findings) -> Markup {
    let (proved, mut facts) = (wording::consequences(findings), wording::facts(findings));
    facts.0.retain(|(name, _)| *name != "title");
    let scope = wording::scope(findings);
    html! {
        @if !proved.0.is_empty() {
            h2 { "What is proved" }
            (rows("proved", &proved, prose))
            @if !scope.0.is_empty() { (rows("proved", &scope, verbatim)) }
        }
        h2 { "Checks" }
        ul.checks { @for run in findings.checks.chunk_by(|a, b| (a.name, a.status) == (b.name, b.status)) {
            (items(run, &format!("claims: {}", run[0].status.as_str()), |it| check(number, report, it)))
        } }
        @if !facts.0.is_empty() { h2 { "What is checked, and what is assumed" } (rows("facts", &facts, verbatim)) }
    }
}

/// For text that an author wrote, in which a backtick is a backtick.
fn verbatim(text: &str) -> Markup {
    html! { (inert(text)) }
}

fn rows(class: &str, rows: &Rows, show: fn(&str) -> Markup) -> Markup {
    let pairs = |rows: &[(&str, String)]| {
        html! { @for (name, text) in rows {
            @let is_total = name.starts_with('=');
            dt.total[is_total] { (name.trim()) } dd.total[is_total] { (show(text)) }
        } }
    };
    // A row without a name is of the kind of the one before.
    let mut kind = rows.0.first().map_or("", |(name, _)| name);
    let mut runs = vec![Vec::new()];
    for row in &rows.0 {
        if !row.0.is_empty() && std::mem::replace(&mut kind, row.0) != row.0 {
            runs.push(Vec::new());
        }
        runs.last_mut().into_iter().for_each(|run| run.push(row.clone()));
    }
    html! { dl class=(class) { @for run in &runs {
        @let (shown, folded) = fold(run);
        (pairs(shown))
        @if !folded.is_empty() { dd.fold { details { summary { (folded.len()) " more" } dl { (pairs(folded)) } } } }
    } } }
}

fn check(number: usize, report: &Report, check: &Check) -> Markup {
    let details = wording::details(check);
    html! { li {
        (badge(check.status.as_str())) b { (check.name.as_str()) }
        div {
            @if check.statement.is_some() { code { (inert(&wording::summary(check))) } }
            @if check.statement.is_none() || check.status != Status::Pass { p { (prose(&check.note.message)) } }
            @if !details.0.is_empty() { (rows("worked", &details, prose)) }
            (place_and_help(number, report, &check.note))
            @if !check.missing.is_empty() {
                p.help { (MISSING) }
                pre { @for condition in &check.missing { "assume " (inert(condition)) "\n" } }
            }
        }
    } }
}

fn place_and_help(number: usize, report: &Report, note: &Note) -> Markup {
    html! {
        @if let Some(place) = &note.place {
            @let [before, inside, after] = place.excerpt.each_ref().map(|part| inert(part));
            p.place {
                @if place.origin == report.name && report.exhibit.as_ref().is_some_and(|it| it.listing.shows(place.line)) {
                    a href={ "#file" (number) "-" (place.line) } { "line " (place.line) }
                } @else { (inert(&place.origin)) ":" (place.line) }
                " " code { (before) mark { (inside) } (after) }
            }
        }
        @if let Some(help) = &note.help { p.help { (prose(help)) } }
    }
}

fn pictures(number: usize, figures: &Figures, findings: &Findings) -> Markup {
    let figure = |picture: Markup, caption: &str| html! { figure { (picture) figcaption { b { "Illustration, not proof. " } (inert(caption)) } } };
    if figures.slice.is_none() && figures.profile.is_none() && figures.rho.is_none() && findings.graph.is_none() {
        return html! {};
    }
    html! {
        h2 { "Pictures" }
        @if !figures.at.is_empty() { p { "Drawn at " code { (inert(&assignments(&figures.at))) } "." } }
        div.pictures {
            @if let Some(slice) = &figures.slice { (figure(chart::slice(slice), &chart::slice_caption(slice))) }
            @if let Some(profile) = &figures.profile { (figure(chart::profile(profile), &chart::profile_caption(profile))) }
            @if let Some(drawn) = &figures.graph { @let (picture, caption) = graph::picture(number, drawn); (figure(picture, caption)) }
            @if let Some(curve) = &figures.rho {
                (figure(chart::curve(curve), &format!("rho against {}, where the assumptions hold.", curve.parameter)))
            }
        }
        @if let Some(graph) = findings.graph.as_ref().filter(|_| figures.graph.is_none() && findings.program.as_ref().is_some_and(|it| it.dp != "posterior") && findings.members.is_empty()) {
            p { "The Q-graph, of " (count(graph.nodes, "node")) ", is not drawn: it is too large, or its test is no distribution." }
        }
    }
}
