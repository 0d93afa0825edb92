//! What a caller supplies, and which kind of file it is. The kind is told by the contents, whatever the name says.

use std::io::Read;
use std::path::Path;

use super::refusal;
use crate::limits::FILE_BYTES;
use crate::stop::Result;

/// A table as it was handed over. Nothing is decoded until the model says what to expect.
pub struct Supplied {
    /// Of a table, unless it is misspelt.
    pub name: String,
    /// What messages call the file. Empty if there is none.
    pub origin: String,
    pub content: Content,
}

pub enum Content {
    File {
        bytes: Vec<u8>,
        variable: Option<String>,
    },
    /// Entries as text, the last axis fastest.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Listed {
        shape: Vec<usize>,
        entries: Vec<String>,
    },
    /// Why there is nothing to decode.
    Refused(String),
}

impl std::fmt::Debug for Supplied {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}={}", self.name, self.origin)
    }
}

impl Supplied {
    /// `path` may end in `:VARIABLE`.
    pub fn open(name: &str, path: &Path) -> Supplied {
        let (path, variable) = without_variable(path);
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        let content = match read {
            Ok(length) if length <= FILE_BYTES => Content::File { bytes, variable },
            Ok(_) => Content::Refused(format!("the file is past the limit of {} MiB", FILE_BYTES >> 20)),
            Err(error) => Content::Refused(format!("cannot read the file: {error}")),
        };
        Supplied { name: name.to_owned(), origin: path.to_string_lossy().into(), content }
    }
}

/// A colon is part of the path, if there is such a file.
fn without_variable(path: &Path) -> (&Path, Option<String>) {
    match path.to_str().and_then(|text| text.rsplit_once(':')).filter(|_| !path.exists()) {
        Some((file, variable)) if Path::new(file).is_file() || is_named_mat(file) => {
            (Path::new(file), Some(variable.to_owned()).filter(|variable| !variable.is_empty()))
        }
        _ => (path, None),
    }
}

fn is_named_mat(file: &str) -> bool {
    Path::new(file).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mat"))
}

pub enum Kind {
    Npy,
    Mat,
    Text,
}

pub const SAVE_MAT: &str = "save it as version 7: `save('table.mat', 'P', '-v7')`";
pub const SAVE_NPY: &str = "save an array of numbers: `numpy.save('table.npy', numpy.asarray(P, dtype=float))`";
const SAVE_CSV: &str = "save a sheet as CSV, or one array with `numpy.save`";

/// How files begin that hold tables, but are not read; what they are; and what to do.
const OTHERS: [(&[u8], &str, &str); 11] = [
    (b"MATLAB 7.3", "a `.mat` file of version 7.3, which is HDF5", SAVE_MAT),
    (b"\x89HDF", "an HDF5 file", SAVE_MAT),
    (b"# Created by Octave", "Octave's own text format", SAVE_MAT),
    (b"Octave-1-", "Octave's own binary format", SAVE_MAT),
    (b"PK\x03\x04", "a zip archive, such as `.npz`, `.xlsx` or `.ods`", SAVE_CSV),
    (b"\xd0\xcf\x11\xe0", "an office document, such as `.xls`", SAVE_CSV),
    (b"PAR1", "a Parquet file", SAVE_CSV),
    (b"\x80\x02", "a pickle, which could run code", SAVE_NPY),
    (b"\x80\x03", "a pickle, which could run code", SAVE_NPY),
    (b"\x80\x04", "a pickle, which could run code", SAVE_NPY),
    (b"\x80\x05", "a pickle, which could run code", SAVE_NPY),
];

pub fn kind(bytes: &[u8], origin: &str) -> Result<Kind> {
    if let Some((_, what, help)) = OTHERS.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(refusal(format!("this is {what}")).help(*help));
    }
    match bytes.get(124..128) {
        _ if bytes.starts_with(b"\x93NUMPY") => Ok(Kind::Npy),
        Some(b"\0\x01IM" | b"\x01\0MI") => Ok(Kind::Mat),
        Some(b"\0\x02IM" | b"\x02\0MI") => Err(refusal(format!("this is {}", OTHERS[0].1)).help(SAVE_MAT)),
        None if bytes.starts_with(b"MATLAB 5.0") => Err(refusal("the file is cut short")),
        // `save -ascii` writes text under any name.
        _ if is_named_mat(origin) && bytes.iter().take(20).any(|byte| *byte == 0) => {
            Err(refusal("this `.mat` file is of version 4, or is damaged").help(SAVE_MAT))
        }
        _ => Ok(Kind::Text),
    }
}
