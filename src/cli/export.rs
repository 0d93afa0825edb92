//! `bellcert export`: the folder that it writes.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use bellcert::{Options, Verdict};

use super::arguments::{Export, Format};
use super::files::File;
use super::output::Output;
use super::printer::Printer;
use super::target::Target;

/// How the Makefile of an export starts.
const MARK: &str = "# Written by `bellcert export`.";

pub fn run(arguments: &Export, output: &mut Output) -> Verdict {
    let (folder, format) = (&arguments.output, arguments.checking.format);
    let exists = match exists(folder, arguments.force) {
        Ok(exists) => exists,
        Err(why) => return output.answer(Err(why)),
    };
    let options = arguments.set.iter().fold(arguments.checking.options(), Options::set);
    let options = arguments.claim.iter().fold(options, Options::claim);
    let (file, mut printer) = (File::named(&arguments.file), Printer::new(format, output));
    printer.progress.show(&file.name());
    let (export, report) = bellcert::export(&file.name(), file.open(), &options);
    printer.add(report);
    let verdict = printer.finish();
    let Some(export) = export else { return verdict };
    if let Err(why) = if exists { update(folder, &export) } else { create(folder, &export) } {
        return output.answer(Err(why));
    }
    let summary = format!("\n{}  written   {folder:?}, where `make` has Rocq check it\n", export.to_text());
    // Any other format is the whole of standard output.
    if format == Format::Text {
        output.write(&summary);
    } else {
        drop(std::io::Write::write_all(&mut std::io::stderr(), summary.as_bytes()));
    }
    verdict
}

fn parent(folder: &Path) -> &Path {
    folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Asked first, so that no time is spent on what cannot be kept.
fn exists(folder: &Path, force: bool) -> Result<bool, String> {
    match fs::symlink_metadata(folder) {
        _ if folder == Path::new("-") => Err(format!("{folder:?} is no name for a folder, which `--output` needs")),
        Ok(_) if !folder.is_dir() => Err(format!("{folder:?} exists, and is not a folder")),
        Ok(_) if !force => Err(format!("{folder:?} exists; `--force` replaces the export in it")),
        Ok(_) => Ok(true),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(format!("cannot write {folder:?}: {error}")),
        Err(_) if !parent(folder).is_dir() => Err(format!("cannot write {folder:?}: its folder does not exist")),
        Err(_) => Ok(false),
    }
}

/// Whole or not at all: it is made under another name.
fn create(folder: &Path, export: &bellcert::Export) -> Result<(), String> {
    let write = || {
        let staging = tempfile::Builder::new().prefix(".bellcert-export.").tempdir_in(parent(folder))?;
        // A temporary folder is private, and the one inside it is not.
        let staged = staging.path().join("export");
        fs::create_dir(&staged)?;
        export.files().try_for_each(|(name, text)| fs::write(staged.join(name), text))?;
        fs::rename(staged, folder)
    };
    write().map_err(|error| format!("cannot write {folder:?}: {}", error.kind()))
}

/// Replaces `Certificate.v` and the files of an earlier export, and nothing else. One that is as it should be keeps
/// its date, so that `make` does not build the library again.
fn update(folder: &Path, export: &bellcert::Export) -> Result<(), String> {
    let read = |name: &str| Some(folder.join(name)).filter(|path| path.is_file()).and_then(|path| fs::read(path).ok());
    let is_export = read("Makefile").is_some_and(|text| text.starts_with(MARK.as_bytes()));
    let mut targets = Vec::new();
    for (name, text) in export.files().filter(|(name, text)| read(name).as_deref() != Some(text.as_bytes())) {
        let path = folder.join(name);
        if !is_export && name != "Certificate.v" && path.symlink_metadata().is_ok() {
            return Err(format!(
                "{path:?} is no part of an export, so `--force` does not replace it; choose another folder"
            ));
        }
        targets.push((Target::new(path, true)?, text));
    }
    let staged = targets.iter().map(|(target, text)| target.stage(text)).collect::<Result<Vec<_>, _>>()?;
    staged.into_iter().try_for_each(|file| file.commit())
}
