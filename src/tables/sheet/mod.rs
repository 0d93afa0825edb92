//! A table in a text file. A header of `0,1` looks like a row, and `0,5` like two cells. So every way to read the
//! text is tried against the model, and the table is taken only if all that fit agree.

mod block;
mod grid;
mod headings;

use std::collections::HashSet;

use super::array::{Array, Places, Values};
use super::labels::spelling;
use super::number::Numeral;
use super::{Form, Taken, Wanted, entries, refusal};
use crate::budget::Clock;
use crate::read::certificate::Axes;
use crate::read::syntax::Source;
use crate::stop::{Result, Span, Stop};
use crate::text::{count, quote};
use block::{Block, Corner};
use grid::Grid;

/// The delimiter is judged by the last so many bytes.
const SAMPLE: usize = 1 << 16;

/// What the entries of a table look like.
struct Vocabulary {
    has_labels: bool,
    labels: HashSet<String>,
    /// Of probabilities.
    has_rows: bool,
}

impl Vocabulary {
    fn new(wanted: &Wanted) -> Vocabulary {
        let alphabet = wanted.values();
        let labels = alphabet.iter().flat_map(|it| &it.labels).map(|label| spelling(&label.to_string())).collect();
        Vocabulary { has_labels: wanted.has_labels(), labels, has_rows: wanted.name.is_conditional() }
    }

    fn is_value(&self, cell: &str) -> bool {
        match Numeral::read(cell) {
            Some(numeral) => !self.has_labels || numeral.mark() != Some(',') || cell.ends_with(",0"),
            None => self.has_labels && self.labels.contains(&spelling(cell)),
        }
    }
}

/// Those that cut much of the text into values, the best first.
fn delimiters(text: &str, vocabulary: &Vocabulary, clock: &Clock) -> Result<Vec<u8>> {
    let cut = text.floor_char_boundary(text.len().saturating_sub(SAMPLE));
    let sample =
        text[cut..].split_once('\n').filter(|it| cut > 0 && !it.1.trim().is_empty()).map_or(&text[cut..], |it| it.1);
    let mut rated = Vec::new();
    for delimiter in [b';', b'\t', b',', b'|', b' '] {
        // Without a delimiter there is one column, which the first finds.
        if !sample.contains(char::from(delimiter)) && delimiter != b';' {
            continue;
        }
        let grid = Grid::new(sample, delimiter, clock)?;
        let weight = |cell: &&str| cell.chars().filter(|c| c.is_alphanumeric() || *c == '?').count();
        let worth = |row: usize| {
            let mut values = grid.row(row).iter().rev().filter(|cell| vocabulary.is_value(cell)).peekable();
            let is_table =
                values.peek().is_some() && (delimiter != b' ' || 2 * values.clone().count() >= grid.row(row).len());
            if is_table { values.map(weight).sum() } else { 0 }
        };
        rated.push((delimiter, (0..grid.height()).map(worth).sum::<usize>(), sample.contains(char::from(delimiter))));
    }
    rated.sort_by_key(|(_, worth, occurs)| std::cmp::Reverse((*worth, *occurs)));
    let best = rated[0].1;
    Ok(rated.into_iter().take_while(|(_, worth, _)| 4 * worth >= 3 * best).map(|(delimiter, ..)| delimiter).collect())
}

/// The ways to read a text, and what came of them.
struct Readings<'a> {
    source: &'a Source,
    part: Span,
    wanted: &'a Wanted<'a>,
    taken: Option<Taken>,
    /// Of the likeliest reading that has the right shape; and of the likeliest of all.
    fault: Option<Stop>,
    misfit: Option<Stop>,
}

pub fn take(source: &Source, part: Span, wanted: &Wanted) -> Result<Taken> {
    let (text, vocabulary, clock) = (source.text(part), Vocabulary::new(wanted), source.clock());
    let mut readings = Readings { source, part, wanted, taken: None, fault: None, misfit: None };
    for delimiter in delimiters(text, &vocabulary, &clock)? {
        let grid = Grid::new(text, delimiter, &clock)?;
        if let Some(block) = Block::new(&grid, &vocabulary) {
            readings.try_block(&block, delimiter)?;
        }
    }
    readings.taken.ok_or(readings.fault.or(readings.misfit).unwrap_or_else(|| {
        refusal("the file holds no table")
            .help("it should be `.npy`, `.mat`, or text with a row of numbers on each line")
    }))
}

impl<'a> Readings<'a> {
    fn places(&self) -> Places<'a> {
        Places::Within(self.source.text(self.part), self.part)
    }

    fn span(&self, cell: &str) -> Span {
        self.places().span(cell).unwrap_or(self.part)
    }

    fn span_of_row(&self, block: &Block, row: usize) -> Span {
        let cells = block.grid.row(row);
        self.span(cells[0]).to(self.span(cells[cells.len() - 1]))
    }

    /// Stops only if the time runs out, or two readings disagree.
    fn try_block(&mut self, block: &Block, delimiter: u8) -> Result<()> {
        if let Some(row) = block.stray_row() {
            let stop =
                Stop::invalid(self.span_of_row(block, row), "this row is of another table than the last rows are");
            self.misfit.get_or_insert(stop.help("save one table in each file"));
            return Ok(());
        }
        let corners = if block.is_huge() { Vec::new() } else { block.corners() };
        if self.misfit.is_none() {
            self.misfit = Some(self.misfit(block, corners.first().copied()));
        }
        for corner in corners {
            let Some(form) = self.wanted.form(&block.shape(corner)) else { continue };
            let (down, across) = split(&form, block.shape(corner)[0]);
            let column_orders = block.column_orders(corner, &across);
            for rows in block.row_orders(corner, &down) {
                for columns in &column_orders {
                    let cell = |row: usize, column: &usize| {
                        block.grid.cell(corner.top + row, block.columns[corner.index + column])
                    };
                    let cells = rows.iter().flat_map(|row| columns.iter().map(|column| cell(*row, column))).collect();
                    let mut result = self.converted(block, corner, cells, &form, delimiter);
                    for (order, what) in [(&rows, "rows"), (columns, "columns")] {
                        if let (Ok(taken), false) = (&mut result, order.is_sorted()) {
                            taken.intake.remarks.push(format!("{what} are put in the order of their labels"));
                        }
                    }
                    self.add(result)?;
                }
            }
        }
        Ok(())
    }

    fn converted(&self, block: &Block, corner: Corner, cells: Vec<&str>, form: &Form, delimiter: u8) -> Result<Taken> {
        self.check_marks(&cells, delimiter)?;
        let line = |row| self.source.place(self.span(block.grid.cell(row, 0))).map_or(0, |place| place.line);
        let range = |noun: &str, first: usize, last: usize| match first == last {
            true => format!("{noun} {first}"),
            false => format!("{noun}s {first} to {last}"),
        };
        let lines = range("line", line(corner.top), line(block.rows.end - 1));
        let columns = range("column", block.columns[corner.index] + 1, block.columns[block.columns.len() - 1] + 1);
        let (shape, part) = (block.shape(corner).to_vec(), Some(format!("{lines}, {columns}")));
        let array = Array { shape, values: Values::Texts(cells), places: self.places(), part };
        entries::convert(&array, form, self.wanted, &self.source.clock())
    }

    /// A point or a comma may also set off thousands, and no guess is made.
    fn check_marks(&self, cells: &[&str], delimiter: u8) -> Result<()> {
        let marked = |mark| cells.iter().filter(move |cell| Numeral::read(cell).and_then(Numeral::mark) == Some(mark));
        let may_be_thousands = |cell: &&str| match Numeral::read(cell) {
            Some(Numeral::Decimal { whole, fraction, exponent: 0, .. }) => {
                whole.len() <= 3 && !whole.starts_with('0') && fraction.len() == 3
            }
            _ => false,
        };
        let Some(comma) = marked(',').next() else { return Ok(()) };
        let message = match marked('.').next() {
            Some(point) => format!("{} has a comma, and {} a point", quote(comma), quote(point)),
            None if self.wanted.name.is_conditional() || delimiter != b',' || !marked(',').all(may_be_thousands) => {
                return Ok(());
            }
            None => format!("in {}, the comma may mark decimals or thousands", quote(comma)),
        };
        Err(Stop::invalid(self.span(comma), message).help("use one decimal mark, and none for thousands"))
    }

    fn add(&mut self, result: Result<Taken>) -> Result<()> {
        match (result, &self.taken) {
            (Err(Stop::OutOfBudget), _) => return Err(Stop::OutOfBudget),
            (Err(stop), _) => drop(self.fault.get_or_insert(stop)),
            (Ok(taken), None) => self.taken = Some(taken),
            (Ok(other), Some(taken)) if other.entries == taken.entries => {}
            (Ok(other), Some(taken)) => {
                let [one, two] = [taken, &other].map(|it| it.intake.part.clone().unwrap_or_default());
                let (doubt, help) = if taken.frame != other.frame {
                    let [first, second] = [taken, &other].map(|it| it.frame.trim_end());
                    (format!("it may be {one}, or {two}"), format!("write `{first}` or `{second}` in the model"))
                } else if one == two {
                    let help = "leave them out, or write the labels in the order of the model";
                    ("its headings may be a count, or labels in another order".into(), help.into())
                } else {
                    (format!("it may be {one}, or {two}"), "save it with decimal points, and without an index".into())
                };
                return Err(refusal(format!("the file can be read in two ways: {doubt}")).help(help));
            }
        }
        Ok(())
    }

    fn misfit(&self, block: &Block, likeliest: Option<Corner>) -> Stop {
        let corner = likeliest.unwrap_or(Corner { top: block.rows.start, index: 0 });
        let shape = block.shape(corner);
        let span = |row| self.span_of_row(block, row);
        match block.ragged_row(corner.top) {
            Some((row, own, usual)) => {
                Stop::invalid(span(row), format!("this row has {}, and others have {usual}", count(own, "cell")))
            }
            None if self.wanted.form(&shape).is_some() => {
                Stop::invalid(span(corner.top), "the header or the index is neither a count nor the model's labels")
                    .help("leave it out")
            }
            None => self.wanted.misfit(&shape).at(span(corner.top)),
        }
    }
}

/// The axes that so many rows run over, and those of the columns.
fn split(form: &Form, rows: usize) -> (Axes, Axes) {
    let axes = &form.table.axes.0;
    let split = (0..=axes.len()).find(|split| Axes(axes[..*split].to_vec()).size() == rows).unwrap_or(0);
    (Axes(axes[..split].to_vec()), Axes(axes[split..].to_vec()))
}
