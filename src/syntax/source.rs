//! The texts that make up one run: a file, and the options that add to it.

use crate::limits::FILE_BYTES;
use crate::stop::{Result, Span, Stop};

/// Named parts laid end to end, so that one [`Span`] names a place in any of them.
#[derive(Debug, Default)]
pub struct Source {
    text: String,
    parts: Vec<(String, Span)>,
    /// Where each line ends.
    breaks: Vec<usize>,
    /// Text that the author did not write, and the statement that brought it in.
    included: Option<(Span, Span)>,
}

/// A span, as a reader finds it. Lines and columns count from 1, in characters.
#[derive(Clone, Debug)]
pub struct Place {
    pub origin: String,
    pub line: usize,
    pub column: usize,
    /// The line, cut to what lies near the span: before it, inside it and after it.
    pub excerpt: [String; 3],
}

impl Source {
    /// Adds a part, with every line ending turned into `\n`.
    pub fn add(&mut self, origin: &str, text: &str) -> Span {
        let start = self.text.len();
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        if text.contains('\r') {
            self.text += &text.replace("\r\n", "\n").replace('\r', "\n");
        } else {
            self.text += text;
        }
        let span = Span { start, end: self.text.len() };
        self.text.push('\n');
        self.breaks.extend(self.text[start..].match_indices('\n').map(|(offset, _)| start + offset));
        self.parts.push((origin.to_owned(), span));
        span
    }

    /// Adds a built-in text. Whatever is found in it is reported at `cause`.
    pub fn include(&mut self, text: &str, cause: Span) -> Span {
        let part = self.add("", text);
        self.included = Some((part, cause));
        part
    }

    pub fn add_bytes(&mut self, origin: &str, bytes: &[u8]) -> Result<Span> {
        if bytes.len() > FILE_BYTES {
            let message = format!("the file is past the limit of {} MiB", FILE_BYTES >> 20);
            return Err(Stop::invalid(self.add(origin, ""), message));
        }
        match std::str::from_utf8(bytes) {
            Ok(text) => Ok(self.add(origin, text)),
            Err(error) => {
                let (valid, rest) = bytes.split_at(error.valid_up_to());
                let part = self.add(origin, &(String::from_utf8_lossy(valid) + "\u{fffd}"));
                let span = Span { start: part.end - '\u{fffd}'.len_utf8(), end: part.end };
                let message = format!("the file is not UTF-8 text: byte 0x{:02X} cannot stand here", rest[0]);
                Err(Stop::invalid(span, message).help("save the certificate as UTF-8"))
            }
        }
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
        let inside = |(part, _): &(Span, Span)| (part.start..=part.end).contains(&span.start);
        let span = self.included.filter(inside).map_or(span, |(_, cause)| cause);
        let (origin, part) = self.parts.iter().rfind(|(_, part)| part.start <= span.start)?;
        let lines_before = |offset: usize| self.breaks.partition_point(|&end| end < offset);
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
        let line = lines_before(span.start) - lines_before(part.start) + 1;
        Some(Place { origin: origin.clone(), line, column, excerpt: [before, shown, after] })
    }
}
