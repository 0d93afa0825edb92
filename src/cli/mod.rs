//! Arguments, files and exit codes. Uses only the library's public interface.

mod files;
mod output;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use bellcert::{Options, Report, Verdict};
use clap::{Args, Parser, Subcommand, ValueEnum};

use output::Output;

#[derive(Parser)]
#[command(version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Prove or refute certificates
    #[command(after_help = VERIFY_HELP)]
    Verify(Verify),
}

const VERIFY_HELP: &str = "\
Exit codes:
  0  pass       every check is proved
  1  fail       a check is refuted, or a claim does not follow
  2  error      a file is unreadable, incomplete or past a limit
  3  undecided  nothing is refuted, but something is not proved

Examples:
  bellcert verify trapdoor.bell --claim 'capacity <= 0.585'
  bellcert verify certificates --format json";

#[derive(Args)]
struct Verify {
    /// Certificates, folders of `.bell` files, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Add a claim; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    claim: Vec<String>,
    /// Time for each file, after which what is left is undecided [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 10 or 0.5"),
    }
}

pub fn main() -> ExitCode {
    let Command::Verify(arguments) = Arguments::parse().command;
    verify(&arguments).exit_code().into()
}

fn verify(arguments: &Verify) -> Verdict {
    let options = arguments.timeout.into_iter().fold(Options::new(), Options::timeout);
    let options = arguments.claim.iter().fold(arguments.set.iter().fold(options, Options::set), Options::claim);
    let (mut output, mut reports) = (Output::new(), Vec::<Report>::new());
    for file in files::find(&arguments.paths) {
        let report = file.verify(&options);
        if arguments.format == Format::Text {
            output.write(if reports.is_empty() { "" } else { "\n" });
            output.write(&report.to_text(output.colour));
        }
        reports.push(report);
    }
    match arguments.format {
        Format::Json => output.write(&bellcert::to_json(&reports)),
        Format::Text if reports.len() > 1 => output.write(&tally(&reports)),
        Format::Text => {}
    }
    let worst = reports.iter().map(Report::verdict).max();
    worst.filter(|_| !output.failed).unwrap_or(Verdict::Error)
}

fn tally(reports: &[Report]) -> String {
    let counts = [Verdict::Pass, Verdict::Fail, Verdict::Undecided, Verdict::Error].into_iter().filter_map(|verdict| {
        let count = reports.iter().filter(|report| report.verdict() == verdict).count();
        (count > 0).then(|| format!("{count} {verdict}"))
    });
    format!("\n{} files: {}\n", reports.len(), counts.collect::<Vec<_>>().join(", "))
}
