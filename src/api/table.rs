//! A table from another program.

use std::path::Path;
use std::sync::Arc;

use crate::tables::Supplied;

/// A table for [`Search::table`](crate::Search::table), as `--table NAME=FILE` gives it.
#[derive(Clone, Debug)]
pub struct Table(pub(crate) Arc<Supplied>);

impl Table {
    /// Reads a `.csv` or `.txt`, an `.npy`, or `FILE.mat:VARIABLE`, for the table that the language calls `name`.
    /// Whatever is wrong with it, or with the name, is told by the report of the search.
    pub fn open(name: &str, path: impl AsRef<Path>) -> Table {
        Table(Supplied::open(name, path.as_ref()).into())
    }
}
