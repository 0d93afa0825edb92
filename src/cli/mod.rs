//! Arguments, files and exit codes. Uses only the library's public interface.

mod arguments;
mod export;
mod files;
mod jobs;
mod manual;
mod output;
mod printer;
mod progress;
mod signals;
mod solve;
mod starters;
mod sweep;
mod target;

use std::ffi::OsString;

use bellcert::{Options, Verdict};
use clap::Parser;

use arguments::{Arguments, Command, Eval, Verify};
use files::File;
use jobs::threads;
use output::Output;
use printer::Printer;
use progress::Progress;

/// Gives the exit code. The first word is the name of the program.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let mut output = Output::new();
    let verdict = match Arguments::parse_from(words).command {
        Command::Verify(arguments) => verify(&arguments, &mut output),
        Command::Paper(paper) => {
            threads(paper.checking.jobs);
            let mut printer = Printer::new(paper.checking.format, &mut output);
            printer.progress.show(&paper.main.to_string_lossy());
            bellcert::paper(&paper.main, &paper.checking.options()).into_iter().for_each(|report| printer.add(report));
            printer.finish()
        }
        Command::Solve(arguments) => {
            threads(arguments.checking.jobs);
            solve::run(&arguments, &mut output)
        }
        Command::Export(arguments) => {
            threads(arguments.checking.jobs);
            export::run(&arguments, &mut output)
        }
        Command::Eval(arguments) => evaluate(&arguments, &mut output),
        Command::New { channel } => output.answer(starters::text(channel.as_deref())),
        Command::Completions { shell } => output.answer(Ok(manual::completions(shell))),
        Command::Man => output.answer(manual::page().map_err(|error| error.to_string())),
    };
    if output.failed { Verdict::Error } else { verdict }.exit_code()
}

fn verify(arguments: &Verify, output: &mut Output) -> Verdict {
    let options = arguments.set.iter().fold(arguments.checking.options(), Options::set);
    let options = arguments.claim.iter().fold(options, Options::claim);
    let (files, mut printer) = (files::find(&arguments.paths), Printer::new(arguments.checking.format, output));
    let show = |printer: &Printer| {
        let (done, total) = (printer.reports.len(), files.len());
        files
            .get(done)
            .iter()
            .for_each(|file| printer.progress.show(&format!("{} ({} of {total})", file.name(), done + 1)));
    };
    show(&printer);
    let print = |report| {
        printer.add(report);
        show(&printer);
    };
    jobs::in_order(&files, threads(arguments.checking.jobs), |file| file.verify(&options), print);
    printer.finish()
}

fn evaluate(arguments: &Eval, output: &mut Output) -> Verdict {
    let options =
        arguments.set.iter().fold(arguments.timeout.into_iter().fold(Options::new(), Options::timeout), Options::set);
    let (file, progress) = (File::named(&arguments.file), Progress::new());
    progress.show(&file.name());
    let evaluation = bellcert::evaluate(
        &file.name(),
        file.open(),
        arguments.expression.as_deref(),
        arguments.state.as_deref(),
        &options,
    );
    drop(progress);
    output.write(&if arguments.format == "json" { evaluation.to_json() } else { evaluation.to_text() });
    evaluation.verdict()
}
