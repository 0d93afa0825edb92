//! Small helpers for messages.

/// At most `limit` characters of `text`, with an ellipsis where it is cut.
pub fn abridge(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// A piece of the author's text, as it stands in a message.
pub fn quote(text: &str) -> String {
    format!("`{}`", abridge(text, 60))
}

/// "1 row", "2 rows", "3 entries".
pub fn count(number: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if number == 1 => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None => format!("{number} {noun}s"),
    }
}

/// "did you mean ...?" for the candidate nearest to a mistyped word, if one is near.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let length = word.chars().count();
    let near = candidates.into_iter().filter(|candidate| length <= 40 && candidate.len() <= 80);
    let (distance, best) =
        near.map(|other| (strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase()), other)).min()?;
    (distance <= (length + 1) / 3 && best != word).then(|| format!("did you mean `{best}`?"))
}

/// Text from a certificate on one line, without its comments.
pub fn one_line(text: &str) -> String {
    let words = text.lines().flat_map(|line| line.split('#').next().unwrap_or_default().split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}
