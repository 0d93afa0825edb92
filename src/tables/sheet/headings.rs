//! What a header or an index says of the order of columns or rows.

use std::collections::HashMap;

use crate::read::certificate::Axes;

/// For each column or row of the table, the one of the file that has it.
pub type Order = Vec<usize>;

/// The words of a heading, between commas: `(0, on)` and `0 on` are alike.
fn key(heading: &str) -> String {
    let is_gap = |c: char| c.is_whitespace() || "()[],;'\"".contains(c);
    let words = heading.split(is_gap).filter(|word| !word.is_empty());
    let plain = |word: &str| word.rsplit('=').next().unwrap_or(word).trim_end_matches(".0").replace('−', "-");
    words.map(plain).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(",").to_lowercase()
}

/// Without the text around their labels that all have: `y0` and `y1`, or `P(0|q)` and `P(1|q)`.
fn without_common_text(headings: &[String]) -> Vec<String> {
    let Some(first) = headings.first().filter(|_| headings.len() > 1) else { return headings.to_vec() };
    let shared = |one: &mut dyn Iterator<Item = char>, other: &mut dyn Iterator<Item = char>| -> usize {
        one.zip(other).take_while(|(a, b)| a == b && !a.is_ascii_digit() && *a != '-').map(|it| it.0.len_utf8()).sum()
    };
    let start = headings.iter().map(|it| shared(&mut first.chars(), &mut it.chars())).min().unwrap_or(0);
    let from_end = |it: &String| shared(&mut first[start..].chars().rev(), &mut it[start..].chars().rev());
    let end = headings.iter().map(from_end).min().unwrap_or(0);
    headings.iter().map(|heading| heading[start..heading.len() - end].to_owned()).collect()
}

/// Where each name stands among as many keys, if each does.
fn positions(names: impl Iterator<Item = String>, keys: &[String]) -> Option<Order> {
    let mut places: HashMap<&str, usize> = keys.iter().map(String::as_str).zip(0..).collect();
    names.map(|name| places.remove(name.as_str())).collect()
}

fn spellings(headings: &[String]) -> [Vec<String>; 2] {
    [headings.to_vec(), without_common_text(headings)].map(|all| all.iter().map(|heading| key(heading)).collect())
}

/// If the headings are the numbers from 0, or from 1.
fn by_count(spellings: &[Vec<String>; 2]) -> Option<Order> {
    let count = |keys: &[String], first: usize| positions((first..first + keys.len()).map(|it| it.to_string()), keys);
    spellings.iter().find_map(|keys| count(keys, 0).or_else(|| count(keys, 1)))
}

pub fn is_count(headings: &[String]) -> bool {
    by_count(&spellings(headings)).is_some()
}

/// The orders that the headings may mean, for columns or rows that run over `axes`: none if they are neither its
/// labels nor a count. There are two if they count from 0 or 1, and are also the labels in another order.
pub fn orders(headings: &[String], axes: &Axes) -> Vec<Order> {
    let spellings = spellings(headings);
    let names = |gap: &'static str| (0..axes.size()).map(move |it| key(&axes.names(it).join(",")).replace(',', gap));
    // The words of a Markov graph are often written without gaps.
    let by_label = spellings.iter().find_map(|keys| positions(names(","), keys).or_else(|| positions(names(""), keys)));
    match (by_label, by_count(&spellings)) {
        (Some(labels), Some(count)) if count.is_sorted() && labels != count => vec![labels, count],
        (labels, count) => labels.or(count).into_iter().collect(),
    }
}
