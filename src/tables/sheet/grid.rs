//! A text, cut into cells.

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::budget::Clock;
use crate::limits::SHEET_CELLS;
use crate::read::syntax::Pace;
use crate::stop::{Result, Stop};

/// Each cell is a slice of the text, without its quotes. Comments and empty rows are left out.
pub struct Grid<'a> {
    cells: Vec<&'a str>,
    /// Where each row starts among them, and where the last ends.
    starts: Vec<usize>,
}

/// As numpy and MATLAB write them. `#N/A` and `#DIV/0!` are cells.
fn is_comment(line: &str) -> bool {
    let is_error_value = ["#N/A", "#DIV/", "#NUM!", "#VALUE!", "#REF!"].iter().any(|error| line.starts_with(error));
    line.starts_with(['#', '%']) && !is_error_value
}

fn unquoted(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    // A spreadsheet keeps a cell as text by `="…"` or a leading apostrophe.
    let inner = cell.strip_prefix('"').or(cell.strip_prefix("=\"")).and_then(|cell| cell.strip_suffix('"'));
    inner.unwrap_or(cell).trim().trim_matches('\'')
}

impl<'a> Grid<'a> {
    /// A space as the delimiter stands for any run of spaces and tabs. `text` has only line feeds.
    pub fn new(text: &'a str, delimiter: u8, clock: &Clock) -> Result<Grid<'a>> {
        let (mut grid, mut rest) = (Grid { cells: Vec::new(), starts: vec![0] }, text);
        let (mut reader, mut pace) = (ReaderBuilder::new().delimiter(delimiter).build(), Pace::new(clock));
        let mut unused = [0; 256];
        while !rest.is_empty() {
            let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            pace.spend(line.len() + 1)?;
            if line.trim().is_empty() || is_comment(line.trim_start()) {
                rest = after;
                continue;
            }
            if delimiter == b' ' {
                line.split([' ', '\t']).filter(|cell| !cell.is_empty()).try_for_each(|cell| grid.push(cell))?;
                rest = after;
            } else {
                let mut length = 0;
                loop {
                    let (result, read, _) = reader.read_field(&rest.as_bytes()[length..], &mut unused);
                    length += read;
                    if let ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull = result {
                        continue;
                    }
                    // A field that the end of the text has ended takes nothing more, and has no terminator.
                    grid.push(&rest[..length - read.min(1)])?;
                    (rest, length) = (&rest[length..], 0);
                    if result != (ReadFieldResult::Field { record_end: false }) {
                        break;
                    }
                }
            }
            // pandas writes NaN like this in a table of one column.
            grid.end_row(line == "\"\"");
        }
        Ok(grid)
    }

    fn push(&mut self, cell: &'a str) -> Result<()> {
        if self.cells.len() == SHEET_CELLS {
            return Err(Stop::too_large(format!("the file is past the limit of {SHEET_CELLS} cells")));
        }
        self.cells.push(unquoted(cell));
        Ok(())
    }

    fn end_row(&mut self, keeps_empty: bool) {
        let start = self.starts[self.starts.len() - 1];
        if keeps_empty || self.cells[start..].iter().any(|cell| !cell.is_empty()) {
            self.starts.push(self.cells.len());
        } else {
            self.cells.truncate(start);
        }
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    /// Never empty.
    pub fn row(&self, row: usize) -> &[&'a str] {
        &self.cells[self.starts[row]..self.starts[row + 1]]
    }

    /// Past the end of a row, cells are empty and stand at that end.
    pub fn cell(&self, row: usize, column: usize) -> &'a str {
        let cells = self.row(row);
        let last = cells[cells.len() - 1];
        cells.get(column).copied().unwrap_or(&last[last.len()..])
    }
}
