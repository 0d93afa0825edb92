//! The texts that make up one run: a file, and the options that add to it.

use std::collections::HashMap;

use super::Pace;
use super::decode::decode_within;
use crate::budget::Clock;
use crate::stop::{Result, Span};

/// Named parts laid end to end, so that one [`Span`] names a place in any of them.
#[derive(Debug, Default)]
pub struct Source {
    text: String,
    parts: Vec<(String, Span)>,
    /// How many lines have ended by the end of each full block.
    breaks: Vec<usize>,
    /// Parts that the author did not write, by their number, with the place that brought each in.
    causes: HashMap<usize, Place>,
    /// The time for reading them.
    clock: Clock,
}

/// In bytes.
const BLOCK: usize = 1 << 10;

/// A span, as a reader finds it. Lines and columns count from 1, in characters.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub origin: String,
    pub line: usize,
    pub column: usize,
    /// The line, cut to what lies near the span: before it, inside it and after it.
    pub excerpt: [String; 3],
}

impl Source {
    /// One that is decoded and parsed only until the clock runs out.
    pub fn within(clock: Clock) -> Source {
        Source { clock, ..Source::default() }
    }

    pub fn clock(&self) -> Clock {
        self.clock.clone()
    }

    pub fn pace(&self) -> Pace<'_> {
        Pace::new(&self.clock)
    }

    /// Adds a part, with every line ending turned into `\n`.
    pub fn add(&mut self, origin: &str, text: &str) -> Span {
        let start = self.text.len();
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        // With room for the short texts that follow a long one, which would otherwise be copied again.
        self.text.reserve(text.len() + text.len() / 64);
        if text.contains('\r') {
            self.text += &with_line_feeds(text);
        } else {
            self.text += text;
        }
        let span = Span { start, end: self.text.len() };
        self.text.push('\n');
        for block in self.text.as_bytes().chunks_exact(BLOCK).skip(self.breaks.len()) {
            self.breaks.push(self.breaks.last().unwrap_or(&0) + line_feeds(block));
        }
        self.parts.push((origin.to_owned(), span));
        span
    }

    /// Adds a text that stands for something else. Whatever is found in it is reported at `cause`.
    pub fn include(&mut self, origin: &str, text: &str, cause: Option<Place>) -> Span {
        self.causes.extend(cause.map(|cause| (self.parts.len(), cause)));
        self.add(origin, text)
    }

    pub fn add_bytes(&mut self, origin: &str, bytes: &[u8]) -> Result<Span> {
        match decode_within(bytes, self.pace()) {
            Ok(text) => Ok(self.add(origin, &text)),
            Err(stop) => Err(stop.at(self.add(origin, ""))),
        }
    }

    fn lines_before(&self, offset: usize) -> usize {
        let in_blocks = self.breaks[..offset / BLOCK].last().unwrap_or(&0);
        in_blocks + line_feeds(&self.text.as_bytes()[offset - offset % BLOCK..offset])
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// Just after the last visible character of a part, where a missing statement is reported.
    pub fn end_of(&self, part: Span) -> Span {
        let end = part.start + self.text(part).trim_end().len();
        Span { start: end, end }
    }

    pub fn place(&self, span: Span) -> Option<Place> {
        const CONTEXT: usize = 80;
        let number = self.parts.partition_point(|(_, part)| part.start <= span.start).checked_sub(1)?;
        if let Some(cause) = self.causes.get(&number) {
            return Some(cause.clone());
        }
        let (origin, part) = &self.parts[number];
        let before = self.text[part.start..span.start].rsplit('\n').next()?;
        let rest = self.text[span.start..].split('\n').next()?;
        let (inside, after) = rest.split_at(rest.len().min(span.end - span.start));
        let column = before.chars().count() + 1;
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", &before[cut..]),
            None => before.to_owned(),
        };
        let shown = crate::text::abridge(inside, CONTEXT);
        let after = if shown == inside { crate::text::abridge(after, CONTEXT) } else { String::new() };
        let line = self.lines_before(span.start) - self.lines_before(part.start) + 1;
        Some(Place { origin: origin.clone(), line, column, excerpt: [before, shown, after] })
    }
}

fn line_feeds(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}

/// In one pass, however short the lines are.
fn with_line_feeds(text: &str) -> String {
    let (mut bytes, mut previous) = (text.as_bytes().to_vec(), 0);
    bytes.retain_mut(|byte| {
        let ends_pair = (std::mem::replace(&mut previous, *byte), *byte) == (b'\r', b'\n');
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_pair
    });
    String::from_utf8(bytes).expect("only ASCII has changed")
}
