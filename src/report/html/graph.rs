//! The Q-graph, with its nodes on a circle, and its test distribution.
#![allow(clippy::float_arithmetic)]

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use maud::{Markup, html};

use super::chart::px;
use crate::inspect::GraphFigure;
use crate::report::wording::inert;
use crate::text::abridge;

const CENTRE: f64 = 220.0;
/// With more edges than this, their labels would overlap, and a table gives them instead.
const LABELLED_EDGES: usize = 12;

type Point = [f64; 2];

fn step([x, y]: Point, angle: f64, length: f64) -> Point {
    [x + length * angle.cos(), y + length * angle.sin()]
}

fn direction(from: Point, to: Point) -> f64 {
    (to[1] - from[1]).atan2(to[0] - from[0])
}

fn written(points: &[Point]) -> String {
    points.iter().map(|point| point.map(px).join(",")).collect::<Vec<_>>().join(" ")
}

fn is_labelled(graph: &GraphFigure) -> bool {
    graph.nodes.len() * graph.outputs.len() <= LABELLED_EDGES
}

pub fn caption(graph: &GraphFigure) -> &'static str {
    match is_labelled(graph) {
        true => "The Q-graph. An edge gives its output, and that output's test probability.",
        false => "The Q-graph. An edge gives its output, and the table that output's test probability.",
    }
}

pub fn picture(file: usize, graph: &GraphFigure) -> Markup {
    let (count, short) = (graph.nodes.len(), |text: &str| inert(&abridge(text, 8)));
    let (ring, radius) = match count {
        1 => (0.0, 24.0),
        2 => (100.0, 24.0),
        3 | 4 => (118.0, 20.0),
        5..=8 => (135.0, 22.0),
        _ => (150.0, 20.0),
    };
    // The first node is on the left; a single node's loop points up.
    let angle = |node: usize| if count == 1 { -PI / 2.0 } else { PI + TAU * node as f64 / count as f64 };
    let place = |node| step([CENTRE; 2], angle(node), ring);
    let mut edges = BTreeMap::<(usize, usize), Vec<String>>::new();
    for (node, row) in graph.edges.iter().enumerate() {
        for (output, (next, probability)) in graph.outputs.iter().zip(row) {
            let label = if is_labelled(graph) { format!("{}: {probability}", short(output)) } else { short(output) };
            edges.entry((node, *next)).or_default().push(label);
        }
    }
    let course = |from: usize, to: usize| {
        let (a, b, out) = (place(from), place(to), angle(from));
        if from == to {
            let points = [(-0.5, radius), (-0.6, 3.2 * radius), (0.6, 3.2 * radius), (0.5, radius + 2.0)]
                .map(|(turn, length)| step(a, out + turn, length));
            return (
                format!("M{} C{}", written(&points[..1]), written(&points[1..])),
                step(a, out, 2.3 * radius + if is_labelled(graph) { 32.0 } else { 8.0 }),
            );
        }
        let (middle, side) = ([a[0].midpoint(b[0]), a[1].midpoint(b[1])], direction(a, b) - PI / 2.0);
        // A chord that skips nodes bends inward, clear of them.
        let is_chord = count > 4 && (from + count - to) % count > 1 && (to + count - from) % count > 1;
        let inward = if is_chord { middle.map(|x| x + (CENTRE - x) * 0.6) } else { middle };
        let control = step(inward, side, if count == 2 { 56.0 } else { 30.0 });
        let along = if count == 2 {
            0.5
        } else if is_chord {
            0.2
        } else {
            0.38
        };
        let label =
            [0, 1].map(|i| (1.0 - along) * ((1.0 - along) * a[i] + 2.0 * along * control[i]) + along * along * b[i]);
        let ends = [step(a, direction(a, control), radius), step(b, direction(b, control), radius + 2.0)];
        (format!("M{} Q{}", written(&ends[..1]), written(&[control, ends[1]])), label)
    };
    let view = match count {
        1 => "0 90 440 170",
        2 => "0 150 440 140",
        _ => "0 0 440 440",
    };
    html! {
        svg viewBox=(view) role="img" aria-label="the Q-graph" {
            marker id={ "arrow" (file) } viewBox="0 0 10 10" refX="9" refY="5" markerWidth="7" markerHeight="7" orient="auto" { path.head d="M0,0 10,5 0,10z" {} }
            @for &(from, to) in edges.keys() { path.edge d=(course(from, to).0) marker-end={ "url(#arrow" (file) ")" } {} }
            @for (node, name) in graph.nodes.iter().enumerate() {
                @let [x, y] = place(node);
                circle.node cx=(px(x)) cy=(px(y)) r=(radius) {}
                text.name.small[name.len() > 5] x=(px(x)) y=(px(y + 4.0)) text-anchor="middle" { (short(name)) }
            }
            @for (&(from, to), labels) in &edges {
                @let [x, y] = course(from, to).1;
                @for (line, label) in labels.iter().enumerate() {
                    @let (y, width) = (y + 14.0 * (line as f64 - (labels.len() - 1) as f64 / 2.0), 6.4 * label.chars().count() as f64 + 4.0);
                    rect.behind x=(px(x - width / 2.0)) y=(px(y - 7.0)) width=(px(width)) height="14" {}
                    text.label x=(px(x)) y=(px(y + 4.0)) text-anchor="middle" { (label) }
                }
            }
        }
        @if !is_labelled(graph) {
            table.test {
                tr { th { "node" } @for output in &graph.outputs { th { (short(output)) } } }
                @for (name, row) in graph.nodes.iter().zip(&graph.edges) { tr { th { (inert(&abridge(name, 20))) } @for (_, probability) in row { td { (probability) } } } }
            }
        }
    }
}
