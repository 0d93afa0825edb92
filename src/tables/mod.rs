//! Tables that other programs wrote, as exact entries of a certificate. Untrusted: what comes of them is text, which
//! goes through `verify` like any other file.
#![allow(clippy::float_arithmetic)]

mod array;
mod entries;
mod file;
mod form;
mod intake;
mod labels;
mod mat;
mod npy;
mod number;
mod rows;
mod sheet;

pub use file::{Content, Supplied};
pub use form::{Needed, Wanted};
pub use intake::Intake;

use crate::read::syntax::Source;
use crate::stop::{Diagnostic, Result, Stop};
use array::Array;
use file::Kind;
use form::Form;

/// A table as a certificate will have it.
pub struct Taken {
    /// The statement that its size implies, if the model lacks it.
    pub frame: String,
    /// In the order of a whole table.
    pub entries: Vec<String>,
    /// Entries in a row.
    pub width: usize,
    pub intake: Intake,
}

/// Reads a table, and fits it to the model. Faults in a text have their place in `source`.
pub fn take(supplied: &Supplied, wanted: &Wanted, source: &mut Source) -> Result<Taken> {
    let (clock, origin) = (source.clock(), supplied.origin.as_str());
    let whole = |array: Array| match wanted.form(&array.shape) {
        Some(form) => entries::convert(&array, &form, wanted, &clock),
        None => Err(wanted.misfit(&array.shape)),
    };
    let taken = match &supplied.content {
        Content::Refused(why) => Err(refusal(why)),
        Content::Listed { shape, entries } => Array::listed(shape, entries).and_then(whole),
        Content::File { bytes, variable } => match (file::kind(bytes, origin), variable) {
            (Err(stop), _) => Err(stop),
            (Ok(Kind::Mat), _) => mat::read(bytes, variable.as_deref(), wanted.name.keyword(), &clock).and_then(whole),
            (Ok(_), Some(_)) => Err(refusal("only a `.mat` file of version 5 to 7 has variables")
                .help("name the file alone, without `:` and a variable")),
            (Ok(Kind::Npy), None) => npy::read(bytes).and_then(whole),
            (Ok(Kind::Text), None) => {
                source.add_bytes(origin, bytes).and_then(|part| sheet::take(source, part, wanted))
            }
        },
    };
    let mut taken = taken.map_err(|stop| stop.within(&intake::subject(wanted.name.keyword(), origin)))?;
    taken.intake.origin = origin.to_owned();
    Ok(taken)
}

/// A fault that has no place in a text.
pub fn refusal(message: impl Into<String>) -> Stop {
    Stop::Invalid(Box::new(Diagnostic { message: message.into(), span: None, help: None }))
}
