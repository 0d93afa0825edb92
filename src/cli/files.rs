//! From paths on the command line to certificates.

use std::path::{Path, PathBuf};

use bellcert::{Options, Report};
use walkdir::WalkDir;

pub enum File {
    StandardInput,
    Path(PathBuf),
    Unreadable { path: PathBuf, reason: String },
}

impl File {
    pub fn verify(&self, options: &Options) -> Report {
        match self {
            File::StandardInput => bellcert::verify("-", std::io::stdin().lock(), options),
            File::Path(path) => match std::fs::File::open(path) {
                Ok(file) => bellcert::verify(&path.to_string_lossy(), file, options),
                Err(error) => Report::unreadable(&path.to_string_lossy(), &format!("cannot open the file: {error}")),
            },
            File::Unreadable { path, reason } => Report::unreadable(&path.to_string_lossy(), reason),
        }
    }
}

/// In the order given, and by name within a folder.
pub fn find(paths: &[PathBuf]) -> Vec<File> {
    let expand = |path: &PathBuf| match path {
        _ if path.as_os_str() == "-" => vec![File::StandardInput],
        _ if path.is_dir() => below(path),
        _ => vec![File::Path(path.clone())],
    };
    let files: Vec<File> = paths.iter().flat_map(expand).collect();
    if !files.is_empty() {
        return files;
    }
    // A gate must not pass on nothing.
    paths
        .iter()
        .map(|path| File::Unreadable { path: path.clone(), reason: "this folder holds no `.bell` file".into() })
        .collect()
}

fn below(folder: &Path) -> Vec<File> {
    let is_certificate = |path: &Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bell"));
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let files = entries.filter_map(|entry| match entry {
        Ok(entry) if entry.file_type().is_dir() || !is_certificate(entry.path()) => None,
        Ok(entry) if entry.file_type().is_file() => Some(File::Path(entry.into_path())),
        // Opening a pipe could wait for ever.
        Ok(entry) => Some(File::Unreadable { path: entry.into_path(), reason: "this is not a regular file".into() }),
        Err(error) => {
            let path = error.path().unwrap_or(folder).to_owned();
            // A loop of links, or a broken link with another name, hides no certificate.
            let cause = error.io_error().filter(|_| is_certificate(&path) || path.is_dir())?;
            Some(File::Unreadable { reason: format!("cannot open it: {cause}"), path })
        }
    });
    files.collect()
}
