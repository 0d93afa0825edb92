//! Plots, as inline SVG.
#![allow(clippy::float_arithmetic)]

use maud::{Markup, html};

use super::scale::{CHARACTER, Scale};
use crate::inspect::{Closeup, Curve, Profile, Slice};
use crate::report::wording::inert;
use crate::text::abridge;

const WIDTH: f64 = 440.0;
const LEFT: f64 = 58.0;
const RIGHT: f64 = WIDTH - 12.0;

/// A coordinate, to a tenth of a pixel.
pub fn px(value: f64) -> String {
    format!("{value:.1}")
}

#[derive(Clone, Copy)]
struct Panel {
    x: Scale,
    y: Scale,
}

/// The `viewBox` of these panels. It reaches as far to the left as their ticks do.
fn view(panels: &[Panel], height: f64) -> String {
    let longest = panels.iter().flat_map(Panel::y_ticks).map(|(_, text)| text.len()).max().unwrap_or(0);
    let left = (LEFT - 8.0 - CHARACTER * longest as f64).min(0.0);
    [left, 0.0, WIDTH - left, height].map(px).join(" ")
}

impl Panel {
    fn y_ticks(&self) -> Vec<(f64, String)> {
        self.y.ticks(|_| 20.0)
    }

    fn frame(&self, name: &str) -> Markup {
        let [bottom, top] = self.y.pixels;
        html! {
            @for (value, text) in self.y_ticks() {
                @let y = self.y.at(value);
                line class=(if value == 0.0 { "zero" } else { "grid" }) x1=(LEFT) x2=(RIGHT) y1=(px(y)) y2=(px(y)) {}
                text x=(LEFT - 6.0) y=(px(y + 4.0)) text-anchor="end" { (text) }
            }
            rect.frame x=(LEFT) y=(top) width=(RIGHT - LEFT) height=(bottom - top) {}
            text.name x=(LEFT) y=(top - 6.0) { (name) }
        }
    }

    fn x_axis(&self, name: &str) -> Markup {
        let bottom = self.y.pixels[0];
        html! {
            @for (value, text) in self.x.ticks(|text| 24.0 + CHARACTER * text.len() as f64) {
                @let (x, half) = (self.x.at(value), CHARACTER * text.len() as f64 / 2.0);
                line.zero x1=(px(x)) x2=(px(x)) y1=(bottom) y2=(bottom + 4.0) {}
                text x=(px(x.min(WIDTH - half))) y=(bottom + 17.0) text-anchor="middle" { (text) }
            }
            text.name x=((LEFT + RIGHT) / 2.0) y=(bottom + 34.0) text-anchor="middle" { (inert(&abridge(name, 50))) }
        }
    }

    /// A line that breaks where a value is missing. A point that stands alone is a dot, as all are if `dots`.
    fn series(&self, class: &str, points: &[(f64, Option<f64>)], dots: bool) -> Markup {
        let runs = points.split(|(_, y)| y.is_none()).flat_map(|run| run.chunks(if dots { 1 } else { usize::MAX }));
        let pixel = |(x, y): &(f64, Option<f64>)| [px(self.x.at(*x)), px(self.y.at(y.unwrap_or_default()))];
        html! { @for run in runs {
            @if let [only] = run { @let [x, y] = pixel(only); circle class={ "dot " (class) } cx=(x) cy=(y) r="3.5" {} }
            @else { polyline class={ "line " (class) } points=(run.iter().map(|point| pixel(point).join(",")).collect::<Vec<_>>().join(" ")) {} }
        } }
    }

    fn mark(&self, position: f64) -> Markup {
        let x = px(self.x.at(position));
        html! { line.mark x1=(x) x2=(x) y1=(self.y.pixels[0]) y2=(self.y.pixels[1]) {} }
    }
}

pub fn curve(curve: &Curve) -> Markup {
    let known = || curve.points.iter().filter_map(|(x, y)| Some((*x, (*y)?)));
    let panel = Panel {
        x: Scale::around(known().map(|(x, _)| x), [LEFT, RIGHT]),
        y: Scale::around(known().map(|(_, y)| y), [250.0, 24.0]),
    };
    html! { svg viewBox=(view(&[panel], 292.0)) role="img" aria-label="rho against a parameter" {
        (panel.frame("rho")) (panel.x_axis(&curve.parameter)) (panel.mark(curve.mark)) (panel.series("ink", &curve.points, false))
    } }
}

pub fn slice(slice: &Slice) -> Markup {
    let stations = &slice.stations;
    let x = Scale {
        values: if slice.is_finite { [-0.5, stations.len() as f64 - 0.5] } else { [0.0, 1.0] },
        pixels: [LEFT, RIGHT],
    };
    let upper = Panel { x, y: Scale::around(stations.iter().filter_map(|station| station.h), [140.0, 24.0]) };
    let residuals = stations.iter().flat_map(|station| station.residuals.iter().flatten().copied());
    let lower = Panel { x, y: Scale::around(residuals.chain([0.0]), [330.0, 170.0]) };
    let heights: Vec<_> = stations.iter().map(|station| (station.position, station.h)).collect();
    let residual = |action: usize| {
        // Dots that would hide one another are set apart.
        let shift = if slice.is_finite { (action as f64 + 0.5) / slice.actions.len() as f64 * 0.6 - 0.3 } else { 0.0 };
        stations
            .iter()
            .map(|station| (station.position + shift, station.residuals.get(action).copied().flatten()))
            .collect::<Vec<_>>()
    };
    let longest = slice.labels.iter().map(|label| abridge(label, LONGEST_LABEL).chars().count()).max().unwrap_or(0);
    let close = slice.closeup.as_ref().map(|closeup| (closeup, magnified(closeup, slice.is_finite.then_some(x))));
    let last = close.map_or(lower, |(_, panel)| panel);
    let bottom = last.y.pixels[0];
    let height = bottom + if slice.is_finite { 16.0 + CHARACTER * longest as f64 } else { 40.0 };
    html! {
        svg viewBox=(view(&[upper, lower, last], height)) role="img" aria-label="h, and the residual of each action" {
            @for (action, from, to) in regions(slice, x) { @for [bottom, top] in [upper.y.pixels, lower.y.pixels] {
                rect class={ "shade a" (action) } x=(px(from)) y=(top) width=(px(to - from)) height=(bottom - top) {}
            } }
            (upper.frame("h")) (lower.frame("residual, which must be ≥ 0"))
            @if let Some(position) = slice.mark { (upper.mark(position)) (lower.mark(position)) }
            (upper.series("ink", &heights, slice.is_finite))
            @for action in 0..slice.actions.len() { (lower.series(&format!("a{action}"), &residual(action), slice.is_finite)) }
            @if let Some((closeup, panel)) = close { (violation(closeup, panel, slice)) }
            @if slice.is_finite { @for (station, label) in stations.iter().zip(&slice.labels) {
                text text-anchor="end" transform={ "translate(" (px(x.at(station.position) + 4.0)) " " (bottom + 8.0) ") rotate(-90)" } { (inert(&abridge(label, LONGEST_LABEL))) }
            } } @else { (lower.x_axis("share of the way")) }
        }
        p.legend { @for (index, action) in slice.actions.iter().enumerate() { span class={ "a" (index) } { "action " (inert(action)) } } }
    }
}

/// h, and below it the policy and its residual.
pub fn profile(profile: &Profile) -> Markup {
    let (x, has_policy) = (Scale { values: [0.0, 1.0], pixels: [LEFT, RIGHT] }, !profile.policy.is_empty());
    let known = |points: &[(f64, Option<f64>)]| points.iter().filter_map(|(_, y)| *y).collect::<Vec<_>>().into_iter();
    let upper = Panel { x, y: Scale::around(known(&profile.h), [140.0, 24.0]) };
    let middle = Panel { x, y: Scale::around([0.0, 1.0].into_iter(), [300.0, 170.0]) };
    let lower = Panel { x, y: Scale::around(known(&profile.residual).chain([0.0]), [410.0, 330.0]) };
    let panels = if has_policy { vec![upper, middle, lower] } else { vec![upper] };
    let last = panels[panels.len() - 1];
    html! {
        svg viewBox=(view(&panels, last.y.pixels[0] + 40.0)) role="img" aria-label="h and the policy over the belief" {
            (upper.frame("h")) (upper.series("ink", &profile.h, false))
            @if has_policy {
                (middle.frame("policy"))
                @for (index, (_, points)) in profile.policy.iter().enumerate() { (middle.series(&format!("a{index}"), points, false)) }
                (lower.frame("residual of the policy")) (lower.series("ink", &profile.residual, false))
            }
            @if let Some(position) = profile.mark { @for panel in &panels { (panel.mark(position)) } }
            (last.x_axis(&profile.axis))
        }
        p.legend { @for (index, (name, _)) in profile.policy.iter().enumerate() { span class={ "a" (index) } { (inert(name)) } } }
    }
}

pub fn profile_caption(profile: &Profile) -> String {
    let subject = if profile.policy.is_empty() { "h" } else { "h and the policy" };
    let mark = if profile.mark.is_some() { " The dashed line is the counterexample." } else { "" };
    format!("{subject} over the belief, from ({}) to ({}).{mark}", profile.ends[0], profile.ends[1])
}

/// Below the residuals. A finite program's states keep their places, on the axis `states`.
fn magnified(closeup: &Closeup, states: Option<Scale>) -> Panel {
    let top = if states.is_some() { 360.0 } else { 396.0 };
    let positions = closeup.points.iter().map(|(position, _)| *position);
    Panel {
        x: states.unwrap_or_else(|| Scale::around(positions, [LEFT, RIGHT])),
        y: Scale::around([-1.3, 1.3].into_iter().map(|side| side * closeup.mark.1), [top + 120.0, top]),
    }
}

fn violation(closeup: &Closeup, panel: Panel, slice: &Slice) -> Markup {
    let times = |power: i64| if power == 0 { String::new() } else { format!(", times 1e{power}") };
    let name =
        format!("close-up: action {}{}", abridge(&slice.actions[closeup.action], 8), times(closeup.magnified.into()));
    let ((x, y), zero) = (closeup.mark, panel.y.at(0.0));
    html! {
        rect.forbidden x=(LEFT) y=(px(zero)) width=(RIGHT - LEFT) height=(px(panel.y.pixels[0] - zero)) {}
        (panel.frame(&inert(&name)))
        @if !slice.is_finite { (panel.x_axis(&format!("distance from the counterexample{}", times(closeup.stretched.into())))) }
        (panel.series(&format!("a{}", closeup.action), &within(&closeup.points, panel.y.values, !slice.is_finite), slice.is_finite))
        circle.violation cx=(px(panel.x.at(x))) cy=(px(panel.y.at(y))) r="7" {}
    }
}

/// The points whose values lie in `range`. A line goes on to where it leaves that.
fn within(points: &[(f64, Option<f64>)], range: [f64; 2], is_line: bool) -> Vec<(f64, Option<f64>)> {
    let is_inside = |y: &f64| (range[0]..=range[1]).contains(y);
    let (mut kept, mut previous) = (Vec::new(), None::<(f64, f64)>);
    for &(x, y) in points {
        if let (Some((x0, y0)), Some(y), true) = (previous, y, is_line) {
            let edges = if y0 < y { range } else { [range[1], range[0]] };
            let crossed = edges.into_iter().filter(|edge| y0.min(y) < *edge && *edge < y0.max(y));
            kept.extend(crossed.map(|edge| (x0 + (x - x0) * (edge - y0) / (y - y0), Some(edge))));
        }
        kept.push((x, y.filter(is_inside)));
        previous = y.map(|y| (x, y));
    }
    kept
}

const LONGEST_LABEL: usize = 44;

/// Each run of stations with one action, and its ends in pixels.
fn regions(slice: &Slice, x: Scale) -> Vec<(usize, f64, f64)> {
    let stations = &slice.stations;
    let border = |index: usize| match (index.checked_sub(1), stations.get(index)) {
        (None, _) => LEFT,
        (_, None) => RIGHT,
        (Some(before), Some(after)) => x.at(stations[before].position.midpoint(after.position)),
    };
    let (mut regions, mut start) = (Vec::new(), 0);
    for run in stations.chunk_by(|a, b| a.action == b.action) {
        regions.extend(run[0].action.map(|action| (action, border(start), border(start + run.len()))));
        start += run.len();
    }
    regions
}

pub fn slice_caption(slice: &Slice) -> String {
    let place = match &slice.labels[..] {
        [from, to] if !slice.is_finite => format!("along the segment from ({from}) to ({to})"),
        states => format!("at {}", crate::text::count(states.len(), "state")),
    };
    let mark = match (slice.mark, &slice.closeup) {
        (None, _) => "",
        (_, None) => " The dashed line is the counterexample.",
        _ => " The dashed line is the counterexample, and the close-up has a ring around it.",
    };
    format!("h and the residuals {place}. The shading is the policy's action, or without a policy the best.{mark}")
}

/// A file of its own: the lower and upper bounds against a parameter, and below them their difference.
pub fn sweep_plot(parameter: &str, points: &[(f64, [Option<f64>; 2])]) -> String {
    let series = |value: &dyn Fn([Option<f64>; 2]) -> Option<f64>| {
        points.iter().map(|(x, ends)| (*x, value(*ends))).collect::<Vec<_>>()
    };
    let (lower, upper, gaps) =
        (series(&|ends| ends[0]), series(&|ends| ends[1]), series(&|[lower, upper]| Some(upper? - lower?)));
    let x = Scale::around(points.iter().map(|(x, _)| *x), [LEFT, RIGHT]);
    let bounds = Panel { x, y: Scale::around(lower.iter().chain(&upper).filter_map(|(_, y)| *y), [250.0, 24.0]) };
    let difference = Panel { x, y: Scale::around(gaps.iter().filter_map(|(_, y)| *y).chain([0.0]), [380.0, 280.0]) };
    let has_gaps = gaps.iter().any(|(_, gap)| gap.is_some());
    let (last, height) = if has_gaps { (difference, 444.0) } else { (bounds, 314.0) };
    let legend = [("a1", "upper bound", &upper), ("a0", "lower bound", &lower)];
    let plot = html! { svg xmlns="http://www.w3.org/2000/svg" viewBox=(view(&[bounds, last], height)) width="660" font-family="sans-serif" {
        style { (include_str!("plot.css")) }
        rect x="-100%" width="200%" height="100%" fill="white" {}
        (bounds.frame("capacity, in bits per channel use")) (last.x_axis(parameter))
        (bounds.series("a0", &lower, false)) (bounds.series("a1", &upper, false)) (bounds.series("a1", &upper, true))
        @for (line, (class, name, _)) in legend.iter().filter(|(.., points)| points.iter().any(|(_, y)| y.is_some())).enumerate() {
            text class=(class) x=(LEFT + 120.0 * line as f64) y=(height - 8.0) { "■ " (name) }
        }
        @if has_gaps { (difference.frame("upper less lower")) (difference.series("ink", &gaps, false)) (difference.series("ink", &gaps, true)) }
    } };
    plot.into_string() + "\n"
}
