//! `bellcert solve`: the search, Ctrl-C, and files that are written whole or not at all.

use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bellcert::{Options, Report, Search, Sweep, Verdict};

use super::arguments::Solve;
use super::files::File;
use super::output::Output;
use super::printer::Printer;

/// The exit code of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

struct Solver<'a> {
    arguments: &'a Solve,
    file: File,
    stop: Arc<AtomicBool>,
}

pub fn run(arguments: &Solve, output: &mut Output) -> Verdict {
    let solver = Solver { arguments, file: File::named(&arguments.model), stop: Arc::default() };
    let mut printer = Printer::new(arguments.checking.format, output);
    let outcome = match &arguments.sweep {
        Some(sweep) => solver.sweep(sweep, &mut printer),
        None => solver.once(&mut printer),
    };
    let verdict = if printer.reports.is_empty() {
        drop(printer);
        Verdict::Error
    } else {
        printer.finish()
    };
    outcome.map_or_else(|why| output.answer(Err(why)), |()| verdict)
}

impl Solver<'_> {
    /// Reads the draft. After that, a first Ctrl-C ends the search and a second the process.
    fn start(&self) -> Result<Vec<u8>, String> {
        let mut draft = Vec::new();
        self.file
            .open()
            .take(1 << 28)
            .read_to_end(&mut draft)
            .map_err(|error| format!("cannot read {:?}: {error}", self.file.name()))?;
        let stop = Arc::clone(&self.stop);
        // Without the handler, Ctrl-C merely ends the process.
        drop(ctrlc::set_handler(move || {
            if stop.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED)
            }
        }));
        Ok(draft)
    }

    fn search(
        &self,
        draft: &[u8],
        time: Duration,
        setting: Option<&String>,
        printer: &Printer,
    ) -> (Option<String>, Report) {
        let Solve { nodes, lower, seed, set, checking, .. } = self.arguments;
        let search = nodes.iter().fold(Search::new(time).seed(*seed).until(Arc::clone(&self.stop)), |search, most| {
            search.nodes(usize::from(*most))
        });
        let options = set.iter().chain(setting).fold(checking.options(), Options::set);
        // The two bounds are sought at once, and each keeps its half of the line.
        let (latest, bar) = (Mutex::new([String::new(), String::new()]), &printer.progress);
        let progress = |news: &str| {
            let Ok(mut latest) = latest.lock() else { return };
            latest[usize::from(!news.starts_with("at least"))] = news.to_owned();
            bar.show(
                &setting
                    .into_iter()
                    .chain(&*latest)
                    .filter(|part| !part.is_empty())
                    .cloned()
                    .collect::<Vec<_>>()
                    .join("; "),
            );
        };
        bellcert::solve(&self.file.name(), draft, &if *lower { search.lower() } else { search }, &options, progress)
    }

    fn once(&self, printer: &mut Printer) -> Result<(), String> {
        let path = &self.arguments.output;
        self.check_free(path)?;
        let (certificate, report) = self.search(&self.start()?, self.arguments.seconds, None, printer);
        self.keep(path, certificate, report, printer)
    }

    fn keep(
        &self,
        path: &Path,
        certificate: Option<String>,
        report: Report,
        printer: &mut Printer,
    ) -> Result<(), String> {
        match &certificate {
            Some(text) => self.write(path, text)?,
            None => printer.progress.aside(|| drop(writeln!(std::io::stderr(), "bellcert: {path:?} is not written"))),
        }
        printer.add(if certificate.is_some() { report.renamed(&path.to_string_lossy()) } else { report });
        Ok(())
    }

    fn sweep(&self, sweep: &Sweep, printer: &mut Printer) -> Result<(), String> {
        let (folder, settings, start) = (&self.arguments.output, sweep.settings(), Instant::now());
        let draft = self.start()?;
        std::fs::create_dir_all(folder).map_err(|error| format!("cannot make the folder {folder:?}: {error}"))?;
        let paths: Vec<PathBuf> =
            settings.iter().map(|setting| folder.join(setting.replace(['=', '/'], "_") + ".bell")).collect();
        let [csv, svg] = ["bounds.csv", "bounds.svg"].map(|name| folder.join(name));
        paths.iter().chain([&csv, &svg]).try_for_each(|path| self.check_free(path))?;
        for (done, (setting, path)) in
            settings.iter().zip(&paths).enumerate().take_while(|_| !self.stop.load(Ordering::Relaxed))
        {
            let time = self.arguments.seconds.saturating_sub(start.elapsed()) / (settings.len() - done) as u32;
            let (certificate, report) = self.search(&draft, time, Some(setting), printer);
            self.keep(path, certificate, report, printer)?;
        }
        if printer.reports.len() < settings.len() {
            let news = format!("bellcert: stopped after {} of {} values", printer.reports.len(), settings.len());
            printer.progress.aside(|| drop(writeln!(std::io::stderr(), "{news}")));
        }
        if printer.reports.iter().all(|report| report.verdict() != Verdict::Pass) {
            return Ok(());
        }
        self.write(&csv, &sweep.to_csv(&printer.reports))
            .and_then(|()| self.write(&svg, &sweep.to_svg(&printer.reports)))
    }

    fn temporary(path: &Path) -> Result<tempfile::NamedTempFile, String> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        builder.tempfile_in(folder).map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!("cannot write {path:?}: its folder does not exist"),
            kind => format!("cannot write {path:?}: {kind}"),
        })
    }

    /// Before the search, so that no time is spent on what cannot be kept.
    fn check_free(&self, path: &Path) -> Result<(), String> {
        if path == Path::new("-") || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(format!("{path:?} is no name for a file, which `--output` needs"));
        }
        match std::fs::symlink_metadata(path) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(format!("cannot write {path:?}: {error}")),
            Ok(found) if !found.is_file() => Err(format!("{path:?} exists, and is not a regular file")),
            Ok(_) if !self.arguments.force => Err(format!("{path:?} exists; `--force` replaces it")),
            _ => Solver::temporary(path).map(drop),
        }
    }

    fn write(&self, path: &Path, text: &str) -> Result<(), String> {
        let mut file = Solver::temporary(path)?;
        file.write_all(text.as_bytes())
            .and_then(|()| file.as_file().sync_all())
            .map_err(|error| format!("cannot write {path:?}: {error}"))?;
        let Err(refused) = (if self.arguments.force { file.persist(path) } else { file.persist_noclobber(path) })
        else {
            return Ok(());
        };
        let kept = refused.file.keep().map_or(String::new(), |(_, kept)| format!("; the result is in {kept:?}"));
        Err(format!("cannot write {path:?}: {}{kept}", refused.error))
    }
}
