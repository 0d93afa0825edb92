//! Arguments, files and exit codes. Uses only the library's public interface.

mod arguments;
mod files;
mod manual;
mod output;
mod starters;

use std::process::ExitCode;

use bellcert::{Options, Report, Verdict};
use clap::Parser;

use arguments::{Arguments, Command, Eval, Format, Verify};
use files::File;
use output::Output;

pub fn main() -> ExitCode {
    let mut output = Output::new();
    let verdict = match Arguments::parse().command {
        Command::Verify(arguments) => verify(&arguments, &mut output),
        Command::Paper(paper) => {
            let reports = bellcert::paper(&paper.main, &paper.checking.options());
            report(reports.into_iter(), paper.checking.format, &mut output)
        }
        Command::Eval(arguments) => evaluate(&arguments, &mut output),
        Command::New { channel } => output.answer(starters::text(channel.as_deref())),
        Command::Completions { shell } => output.answer(Ok(manual::completions(shell))),
        Command::Man => output.answer(manual::page().map_err(|error| error.to_string())),
    };
    if output.failed { Verdict::Error } else { verdict }.exit_code().into()
}

fn verify(arguments: &Verify, output: &mut Output) -> Verdict {
    let options = arguments.set.iter().fold(arguments.checking.options(), Options::set);
    let options = arguments.claim.iter().fold(options, Options::claim);
    report(files::find(&arguments.paths).iter().map(|file| file.verify(&options)), arguments.checking.format, output)
}

/// Prints each report as it comes, if the format allows that.
fn report(pending: impl Iterator<Item = Report>, format: Format, output: &mut Output) -> Verdict {
    let mut reports = Vec::new();
    for report in pending {
        match format {
            Format::Text => {
                output.write(&[if reports.is_empty() { "" } else { "\n" }, &report.to_text(output.colour)].concat())
            }
            Format::Github => output.write(&bellcert::to_github(std::slice::from_ref(&report))),
            Format::Json | Format::Junit | Format::Html => {}
        }
        reports.push(report);
    }
    match format {
        Format::Json => output.write(&bellcert::to_json(&reports)),
        Format::Junit => output.write(&bellcert::to_junit(&reports)),
        Format::Html => output.write(&bellcert::to_html(&reports)),
        Format::Text | Format::Github if reports.len() > 1 => output.write(&tally(&reports)),
        Format::Text | Format::Github => {}
    }
    reports.iter().map(Report::verdict).max().unwrap_or(Verdict::Error)
}

fn tally(reports: &[Report]) -> String {
    let counts = [Verdict::Pass, Verdict::Fail, Verdict::Undecided, Verdict::Error].into_iter().filter_map(|verdict| {
        let count = reports.iter().filter(|report| report.verdict() == verdict).count();
        (count > 0).then(|| format!("{count} {verdict}"))
    });
    format!("\n{} files: {}\n", reports.len(), counts.collect::<Vec<_>>().join(", "))
}

fn evaluate(arguments: &Eval, output: &mut Output) -> Verdict {
    let options =
        arguments.set.iter().fold(arguments.timeout.into_iter().fold(Options::new(), Options::timeout), Options::set);
    let file = File::named(&arguments.file);
    let evaluation = bellcert::evaluate(
        &file.name(),
        file.open(),
        arguments.expression.as_deref(),
        arguments.state.as_deref(),
        &options,
    );
    output.write(&if arguments.format == "json" { evaluation.to_json() } else { evaluation.to_text() });
    evaluation.verdict()
}
