//! Where in a grid the table may be. Titles, notes and totals lie around it; whether its first row is a header, and
//! its first columns an index, may depend on the shape that is wanted.

use std::collections::HashSet;
use std::ops::Range;

use super::Vocabulary;
use super::grid::Grid;
use super::headings::{Order, is_count, orders};
use crate::limits::{ORDER, SHEET_CELLS};
use crate::read::certificate::Axes;
use crate::tables::number::Numeral;

/// The last run of rows that hold values.
pub struct Block<'a> {
    pub grid: &'a Grid<'a>,
    vocabulary: &'a Vocabulary,
    pub rows: Range<usize>,
    /// Those of the grid that it uses. The first `named` hold only text.
    pub columns: Vec<usize>,
    named: usize,
}

/// The first row of entries, and the number of columns before them.
#[derive(Clone, Copy, PartialEq)]
pub struct Corner {
    pub top: usize,
    pub index: usize,
}

fn is_total(cell: &str) -> bool {
    let mut words = cell.split(|c: char| !c.is_alphabetic());
    words.any(|word| ["total", "totals", "sum", "summe"].iter().any(|total| word.eq_ignore_ascii_case(total)))
}

/// Whether a column counts these rows from 0 or from 1.
fn counts(grid: &Grid, rows: Range<usize>, column: usize) -> bool {
    (0..2).any(|first| {
        rows.clone().zip(first..).all(|(row, number)| grid.cell(row, column).parse() == Ok::<usize, _>(number))
    })
}

fn is_plain(cell: &str) -> bool {
    Numeral::read(cell).is_some_and(Numeral::is_plain)
}

/// As pandas writes an index of floats, too.
fn is_whole(cell: &str) -> bool {
    is_plain(cell.strip_suffix(".0").unwrap_or(cell))
}

impl<'a> Block<'a> {
    /// `None` if no cell is a value.
    pub fn new(grid: &'a Grid<'a>, vocabulary: &'a Vocabulary) -> Option<Block<'a>> {
        let is_value = |cell: &&str| vocabulary.is_value(cell);
        let is_text = |cell: &&str| !cell.is_empty() && !is_value(cell);
        let has_values = |row: &usize| grid.row(*row).iter().any(is_value) || grid.row(*row) == [""];
        let is_summary = |row: &usize| grid.row(*row).iter().find(|it| !it.is_empty()).is_some_and(|it| is_total(it));
        let end = 1 + (0..grid.height()).rfind(|row| has_values(row) && !is_summary(row))?;
        // Text between two rows that are alike is a fault in the table, and not a header below a title.
        let mut start = end - 1;
        let length = |row: usize| grid.row(row).iter().filter(|cell| !cell.is_empty()).count();
        let is_alike = |row: usize| !grid.row(row).iter().any(is_text) && length(row) == length(end - 1);
        while let Some(row) = (start.saturating_sub(2)..start).rfind(has_values)
            && (row + 1 == start || is_alike(row))
        {
            start = row;
        }
        // A title may hold a number, so the width is that of the later rows, and of those without text.
        let telling = (start..end).filter(|row| *row >= start.midpoint(end) || !grid.row(*row).iter().any(is_text));
        let ends =
            |row| grid.row(row).iter().position(|it| !it.is_empty()).zip(grid.row(row).iter().rposition(is_value));
        let (first, last) = telling.filter_map(ends).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let mut is_used = vec![false; last + 1];
        for row in start..end {
            is_used.iter_mut().zip(grid.row(row)).for_each(|(is_used, cell)| *is_used |= !cell.is_empty());
        }
        let mut columns: Vec<usize> = (first..=last).filter(|column| is_used[*column]).collect();
        if columns.len() > 1 && (start.saturating_sub(1)..=start).any(|row| is_total(grid.cell(row, last))) {
            columns.pop();
        }
        // An index is no table, even if the column beside it has only its heading.
        if columns.len() == 1
            && start > 0
            && !grid.cell(start - 1, last + 1).is_empty()
            && counts(grid, start..end, last)
        {
            columns.push(last + 1);
        }
        let mut block = Block { grid, vocabulary, rows: start..end, columns, named: 0 };
        let body = start + usize::from(end - start > 1 && block.may_be_header(start))..end;
        let is_named = |column: &&usize| !body.clone().any(|row| is_value(&grid.cell(row, **column)));
        let leading = &block.columns[..block.columns.len() - 1];
        block.named = leading.iter().take(ORDER + 2).take_while(is_named).count();
        Some(block)
    }

    /// Whether its cells, with the empty ones that short rows leave out, are too many to look at.
    pub fn is_huge(&self) -> bool {
        self.rows.len().saturating_mul(self.columns.len()) > SHEET_CELLS
    }

    pub fn cells(&self, row: usize, index: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.columns[index..].iter().map(move |column| self.grid.cell(row, *column))
    }

    fn is_full(&self, row: usize) -> bool {
        self.cells(row, self.named).all(|cell| self.vocabulary.is_value(cell))
    }

    /// Whether it has only text and different integers.
    fn may_be_header(&self, row: usize) -> bool {
        let mut seen = HashSet::new();
        let mut numbers = self.cells(row, 0).filter(|cell| Numeral::read(cell).is_some());
        let is_indexed = self.grid.cell(row, self.columns[0]).is_empty();
        numbers.all(|cell| (is_plain(cell) || (is_indexed && is_whole(cell))) && seen.insert(cell))
    }

    /// Whether a row of integers stands over entries that are written as floats even where they are whole, as by
    /// pandas. Such a row is a header.
    fn is_over_floats(&self, row: usize) -> bool {
        let is_whole_float = |cell: &str| match Numeral::read(cell) {
            Some(Numeral::Decimal { mark: Some(_), fraction, .. }) => !fraction.contains(|c| c != '0'),
            _ => false,
        };
        self.cells(row, self.named).all(is_plain)
            && (row + 1..self.rows.end).all(|row| !self.cells(row, self.columns.len() - 1).any(is_plain))
            && (row + 1..self.rows.end).any(|row| self.cells(row, self.named).any(is_whole_float))
    }

    fn is_counted(&self, top: usize) -> bool {
        self.columns.len() > 1 && counts(self.grid, top..self.rows.end, self.columns[0])
    }

    /// Whether a row is surely above the table, although it may have a number.
    fn is_title(&self, row: usize) -> bool {
        if self.is_full(row) || self.is_counted(row) {
            return false;
        }
        let is_alone = self.cells(row, 1).all(str::is_empty) && !self.is_full(row + 1);
        is_alone || self.may_be_header(row) || self.cells(row, 0).all(|cell| !self.vocabulary.is_value(cell))
    }

    /// The rows that may be the first of the table.
    fn tops(&self) -> Vec<usize> {
        let Range { start, end } = self.rows;
        let top = (start..end - 1).find(|row| !self.is_title(*row)).unwrap_or(end - 1);
        let mut tops = match top + 1 < end && self.may_be_header(top) {
            true if self.is_over_floats(top) => vec![top + 1],
            true => vec![top, top + 1],
            false => vec![top],
        };
        // A row of labels with a gap looks like a header.
        tops.extend((top > start && self.vocabulary.has_labels).then(|| top - 1));
        tops
    }

    /// How many columns are surely an index, and how many likely are. To take a count for entries could go unnoticed.
    fn indices(&self, top: usize) -> (usize, usize) {
        let above = top.checked_sub(1).into_iter().flat_map(|row| self.cells(row, 0));
        let headings: Vec<String> = above.map(Into::into).collect();
        let blanks = headings.iter().take_while(|heading| heading.is_empty()).count();
        if (1..headings.len()).contains(&blanks) && headings[blanks..].iter().all(|heading| !heading.is_empty()) {
            return (blanks.min(ORDER + 2), 0);
        }
        let (height, has_header) = (self.rows.end - top, top > 0);
        if height == 1 || !self.is_counted(top) || (has_header && is_count(&headings)) {
            return (0, 0);
        }
        let has_floats = (top..self.rows.end).any(|row| self.cells(row, 1).any(|cell| !is_plain(cell)));
        let is_likely = !self.vocabulary.has_labels && has_floats && (height > 2 || has_header);
        // The sums of rows would show a wrong guess.
        let is_sure = (has_header && is_count(&headings[1..])) || (is_likely && !self.vocabulary.has_rows);
        (is_sure.into(), is_likely.into())
    }

    /// The likeliest is first.
    pub fn corners(&self) -> Vec<Corner> {
        let leading = self.cells(self.rows.end - 1, 0).take((self.columns.len() - 1).min(ORDER + 2));
        let most = leading.take_while(|cell| Numeral::read(cell).is_none() || is_whole(cell)).count();
        let corners = |top| {
            let (sure, likely) = self.indices(top);
            let least = sure.max(self.named);
            let mut corners: Vec<Corner> = (least..=most.max(least)).map(|index| Corner { top, index }).collect();
            corners.sort_by_key(|corner| corner.index != likely);
            corners
        };
        self.tops().into_iter().flat_map(corners).collect()
    }

    pub fn shape(&self, corner: Corner) -> [usize; 2] {
        [self.rows.end - corner.top, self.columns.len() - corner.index]
    }

    /// The orders that the columns may be in. There is none if the row above them is of values, and names nothing.
    pub fn column_orders(&self, corner: Corner, axes: &Axes) -> Vec<Order> {
        let (width, Some(row)) = (axes.size(), corner.top.checked_sub(1)) else {
            return vec![(0..axes.size()).collect()];
        };
        let mut headings: Vec<String> = self.cells(row, corner.index).map(String::from).collect();
        // R, and columns that are aligned by spaces, have no cell over the index.
        if headings[width - 1].is_empty() && self.grid.row(row).len() == width {
            headings = self.grid.row(row).iter().map(ToString::to_string).collect();
        }
        match orders(&headings, axes) {
            found if !found.is_empty() || (self.rows.contains(&row) && self.is_full(row)) => found,
            _ => vec![(0..width).collect()],
        }
    }

    /// The same for the rows. There is none if the columns before the entries are no index.
    pub fn row_orders(&self, Corner { top, index }: Corner, axes: &Axes) -> Vec<Order> {
        let (rows, is_counted) = (top..self.rows.end, index > 1 && self.is_counted(top));
        // A count may stand before the labels.
        for skipped in (0..=usize::from(is_counted)).filter(|_| index > 0) {
            let heading = |row| self.cells(row, skipped).take(index - skipped).collect::<Vec<_>>().join(",");
            let found = orders(&rows.clone().map(heading).collect::<Vec<_>>(), axes);
            if !found.is_empty() {
                return found;
            }
        }
        let is_index = |position: usize| {
            let cell = |row| self.grid.cell(row, self.columns[position]);
            (position == 0 && is_counted)
                || rows.clone().all(|row| !self.vocabulary.is_value(cell(row)))
                || (top > 0 && cell(top - 1).is_empty() && self.cells(top - 1, index).all(|it| !it.is_empty()))
        };
        if (0..index).all(is_index) { vec![(0..rows.len()).collect()] } else { Vec::new() }
    }

    /// A row further up that is like the last, and no header: it is of another table.
    pub fn stray_row(&self) -> Option<usize> {
        let values = |row: usize| self.grid.row(row).iter().filter(|cell| self.vocabulary.is_value(cell));
        let texts =
            |row: usize| self.grid.row(row).iter().filter(|cell| !cell.is_empty()).count() - values(row).count();
        let kind = |row: usize| (values(row).count(), texts(row));
        let last = kind(self.rows.end - 1);
        (0..self.rows.start).rfind(|row| kind(*row) == last && last != (1, 1) && !values(*row).all(|it| is_plain(it)))
    }

    /// A row that has not as many values as most, with its count and theirs.
    pub fn ragged_row(&self, top: usize) -> Option<(usize, usize, usize)> {
        let length = |row: usize| self.grid.row(row).iter().filter(|cell| !cell.is_empty()).count();
        let mut lengths: Vec<usize> = (top..self.rows.end).map(length).collect();
        lengths.sort_unstable();
        let usual = lengths[(lengths.len() - 1) / 2];
        (top..self.rows.end).find(|row| length(*row) != usual).map(|row| (row, length(row), usual))
    }
}
