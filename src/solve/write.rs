//! Numbers and tables as text.

use super::draft::{Draft, Graph};

/// A line of a table is about this long.
const LINE: usize = 116;
/// More labels than this are written as a range.
const MOST_LISTED: usize = 256;

/// A whole number of units in the last place, as a decimal without trailing zeros.
pub fn decimal(units: f64, places: i32) -> String {
    let mut text = format!("{:.*}", places as usize, units / 10f64.powi(places) + 0.0);
    text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    text
}

pub fn rounded(value: f64, places: i32) -> (f64, String) {
    let units = (value * 10f64.powi(places)).round();
    (units / 10f64.powi(places), decimal(units, places))
}

/// A lower bound, rounded down with a little slack.
pub fn rate_below(rate: f64) -> String {
    decimal((rate * 1e8 - 1e-4).floor().max(0.0), 8)
}

/// What `h` needs, rounded up to one place more. The slack lets machine arithmetic settle every residual.
pub fn rho_above(needed: f64, h: &[f64], slack: f64, places: i32) -> String {
    let largest = h.iter().fold(0.0, |most, value| value.abs().max(most));
    decimal(((needed + 1e-13 * (20.0 + largest) * slack) * 10f64.powi(places + 1)).ceil(), places + 1)
}

/// Rows that sum to exactly 1, in which nothing positive becomes 0.
pub fn rounded_rows(rows: &[f64], width: usize, places: i32) -> Vec<f64> {
    let one = 10f64.powi(places);
    let mut units: Vec<f64> =
        rows.iter().map(|share| if *share > 0.0 { (share * one).round().max(1.0) } else { 0.0 }).collect();
    for row in units.chunks_mut(width) {
        let rest = one - row.iter().sum::<f64>();
        row.iter_mut().max_by(|a, b| a.total_cmp(b)).into_iter().for_each(|largest| *largest += rest);
    }
    units.into_iter().map(|units| units / one).collect()
}

pub fn decimals(values: &[f64], places: i32) -> Vec<String> {
    values.iter().map(|value| rounded(*value, places).1).collect()
}

pub fn table(name: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let (mut text, mut line) = (String::new(), 0);
    for item in items {
        let item = item.as_ref();
        if text.len() > line && text.len() - line + ", ".len() + item.len() > LINE {
            text += ",\n  ";
            line = text.len();
        } else if !text.is_empty() {
            text += ", ";
        }
        text += item;
    }
    format!("{name} = [{}{text}]\n", if line > 0 { "\n  " } else { "" })
}

pub fn rows(name: &str, entries: &[String], width: usize) -> String {
    table(name, entries.chunks(width).map(|row| format!("[{}]", row.join(", "))))
}

pub fn graph(graph: &Graph, outputs: usize) -> String {
    let Graph::Listed(edges) = graph else {
        return if let Graph::Markov(order) = graph { format!("graph markov({order})\n") } else { String::new() };
    };
    automaton("node", edges, outputs)
}

/// `nodes` with `next_node`, or `modes` with `next_mode`.
pub fn automaton(name: &str, edges: &[usize], letters: usize) -> String {
    let (count, next) = (edges.len() / letters, format!("next_{name}"));
    let edges: Vec<String> = edges.iter().map(ToString::to_string).collect();
    if count > MOST_LISTED {
        return format!("{name}s {{0..{}}}\n{}", count - 1, table(&next, &edges));
    }
    let labels: Vec<String> = (0..count).map(|label| label.to_string()).collect();
    let edges = if letters > 1 { rows(&next, &edges, letters) } else { table(&next, &edges) };
    format!("{name}s {{{}}}\n{edges}", labels.join(", "))
}

/// The same tables in fewer bytes.
pub fn tightly(text: &str) -> String {
    text.replace(", ", ",").replace("\n  ", "\n").replace("[0.", "[.").replace(",0.", ",.")
}

/// Rows that are right to so many places, in few bytes; and their values. A ratio takes half the digits of two shares.
pub fn short_rows(name: &str, shares: &[f64], width: usize, places: i32) -> (String, Vec<f64>) {
    if width != 2 {
        let rounded = rounded_rows(shares, width, places);
        return (tightly(&rows(name, &decimals(&rounded, places), width)), rounded);
    }
    let ratios: Vec<[f64; 2]> =
        shares.chunks(2).map(|row| ratio([row[0], row[1]], 0.5 * 10f64.powi(-places))).collect();
    let text = rows(name, &ratios.as_flattened().iter().map(f64::to_string).collect::<Vec<_>>(), 2);
    let text = tightly(&text).replacen("= [", "= normalize([", 1).trim_end().to_owned() + ")\n";
    (text, ratios.iter().flat_map(|[a, b]| [a / (a + b), b / (a + b)]).collect())
}

/// Whole numbers whose shares are within `error` of these, by continued fractions. Only 0 becomes 0.
fn ratio(shares: [f64; 2], error: f64) -> [f64; 2] {
    if shares.contains(&0.0) {
        return shares.map(f64::ceil);
    }
    let wanted = shares[0].clamp(2.0 * error, 1.0 - 2.0 * error);
    let (mut rest, mut earlier, mut latest) = (wanted / (1.0 - wanted), [0.0, 1.0], [1.0, 0.0]);
    while (latest[0] / (latest[0] + latest[1]) - wanted).abs() > error && rest.is_finite() {
        (earlier, latest) = (latest, [0, 1].map(|side| rest.floor() * latest[side] + earlier[side]));
        rest = 1.0 / rest.fract();
    }
    latest
}

/// The name of each coordinate of a belief.
pub fn coordinates(draft: &Draft, graph: &Graph) -> Vec<String> {
    let nodes = match graph {
        _ if draft.graph.is_some() => draft.given.nodes.clone(),
        Graph::Listed(_) => (0..graph.nodes(draft.given.kernel.outputs)).map(|node| node.to_string()).collect(),
        Graph::Markov(order) => (0..*order).fold(vec![String::new()], |words, _| {
            words
                .iter()
                .flat_map(|word| draft.given.outputs.iter().map(move |output| format!("{word},{output}")))
                .collect()
        }),
    };
    let name = |node: &String, state: &String| format!("z[{}]", format!("{node},{state}").trim_matches(','));
    nodes.iter().flat_map(|node| draft.given.states.iter().map(move |state| name(node, state))).collect()
}

/// The table of `dp feedback`, as an h on beliefs: each word of inputs gives a linear piece. A piece that is
/// nowhere above another is left out.
pub fn pieces(h: &[(f64, String)], coordinates: &[String], kept: Option<&[bool]>) -> String {
    let words = h.len() / coordinates.len();
    let heads = || (0..coordinates.len()).filter(|head| kept.is_none_or(|kept| kept[*head]));
    let covers =
        |upper: usize, lower: usize| heads().all(|head| h[head * words + upper].0 >= h[head * words + lower].0);
    let is_needed =
        |word: &usize| !(0..words).any(|other| covers(other, *word) && (other < *word || !covers(*word, other)));
    let piece = |word: usize| {
        let term = |head: usize| match h[head * words + word].1.as_str() {
            "0" => None,
            "1" => Some(coordinates[head].clone()),
            text if text.contains(' ') => Some(format!("({text})*{}", coordinates[head])),
            text => Some(format!("{text}*{}", coordinates[head])),
        };
        crate::number::signed_sum(heads().filter_map(term))
    };
    match &(0..words).filter(is_needed).map(piece).collect::<Vec<_>>()[..] {
        [only] => format!("h(z) = {only}\n"),
        pieces => format!("h(z) = max(\n  {})\n", pieces.join(",\n  ")),
    }
}
