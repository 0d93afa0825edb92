//! The source of a certificate, with the lines of its faults marked. A long one is shown in part.

use maud::{Markup, html};

use crate::report::wording::inert;
use crate::text::{abridge, count};

const WHOLE: usize = 400;
/// Of a longer file: so many lines at each end, and around each mark and each statement after a table.
const AT_ENDS: usize = 20;
const AROUND: usize = 3;
const LONGEST_LINE: usize = 400;

#[derive(Clone, Debug)]
pub struct Listing {
    /// Each with its number, and whether it is marked.
    lines: Vec<(usize, String, bool)>,
}

impl Listing {
    pub fn new(text: &str, marked: &[usize]) -> Listing {
        let (total, mut statements) = (text.lines().count(), 0);
        let mut is_shown = |number: usize, line: &str| {
            let is_statement = line.starts_with(char::is_alphabetic);
            statements += usize::from(is_statement);
            total <= WHOLE
                || number.min(total + 1 - number) <= AT_ENDS
                || (is_statement && statements <= WHOLE / 4)
                || marked.iter().any(|mark| mark.abs_diff(number) <= AROUND)
        };
        let lines = (1..).zip(text.lines()).filter(|(number, line)| is_shown(*number, line));
        Listing {
            lines: lines
                .map(|(number, line)| (number, abridge(line, LONGEST_LINE), marked.contains(&number)))
                .collect(),
        }
    }

    pub(super) fn markup(&self, file: usize) -> Markup {
        let previous = std::iter::once(0).chain(self.lines.iter().map(|(number, ..)| *number));
        html! { table.source { @for ((number, line, is_marked), previous) in self.lines.iter().zip(previous) {
            @if *number > previous + 1 { tr.gap { th {} td { (count(number - previous - 1, "line")) " left out" } } }
            tr.marked[*is_marked] id={ "file" (file) "-" (number) } {
                th { (number) }
                td.comment[line.trim_start().starts_with('#')] { @if *is_marked { mark { (inert(line)) } } @else { (inert(line)) } }
            }
        } } }
    }
}
