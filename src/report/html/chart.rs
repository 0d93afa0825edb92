//! Plots, as inline SVG.
#![allow(clippy::float_arithmetic)]

use maud::{Markup, html};

use crate::inspect::{Curve, Slice};
use crate::report::wording::inert;
use crate::text::abridge;

const WIDTH: f64 = 440.0;
const LEFT: f64 = 58.0;
const RIGHT: f64 = WIDTH - 12.0;

/// A coordinate, to a tenth of a pixel.
pub fn px(value: f64) -> String {
    format!("{value:.1}")
}

/// Maps values to pixels.
#[derive(Clone, Copy)]
struct Scale {
    values: [f64; 2],
    pixels: [f64; 2],
}

impl Scale {
    fn around(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Scale {
        let [least, most] =
            values.fold([f64::MAX, f64::MIN], |[least, most], value| [least.min(value), most.max(value)]);
        let [least, most] = if least <= most { [least, most].map(|end| end.clamp(-1e300, 1e300)) } else { [0.0; 2] };
        let margin = if most - least > 1e-9 * most.abs().max(1e-9) {
            (most - least) * 0.08
        } else {
            0.5_f64.max(most.abs() / 4.0)
        };
        Scale { values: [least - margin, most + margin], pixels }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value - self.values[0]) / (self.values[1] - self.values[0]);
        self.pixels[0] + share.clamp(0.0, 1.0) * (self.pixels[1] - self.pixels[0])
    }

    /// A few round values, each with its text.
    fn ticks(&self) -> Vec<(f64, String)> {
        let rough = (self.values[1] - self.values[0]) / 5.0;
        let unit = 10f64.powi(rough.log10().floor() as i32);
        let step =
            [1.0, 2.0, 5.0].map(|times| times * unit).into_iter().find(|step| *step >= rough).unwrap_or(10.0 * unit);
        let (first, places) = ((self.values[0] / step).ceil(), (-step.log10().floor()).max(0.0) as usize);
        let values =
            (0..7).map(|index| (first + f64::from(index)) * step + 0.0).filter(|value| *value <= self.values[1]);
        let text = |value: f64| {
            Some(format!("{value:.places$}"))
                .filter(|text| text.len() <= 8)
                .unwrap_or_else(|| if value == 0.0 { "0".into() } else { format!("{value:.1e}") })
        };
        values.map(|value| (value, text(value))).collect()
    }
}

#[derive(Clone, Copy)]
struct Panel {
    x: Scale,
    y: Scale,
}

impl Panel {
    fn frame(&self, name: &str) -> Markup {
        let [bottom, top] = self.y.pixels;
        html! {
            @for (value, text) in self.y.ticks() {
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
            @for (value, text) in self.x.ticks() { text x=(px(self.x.at(value))) y=(bottom + 16.0) text-anchor="middle" { (text) } }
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
    html! { svg viewBox={ "0 0 " (WIDTH) " 292" } role="img" aria-label="rho against a parameter" {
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
    let longest = slice.labels.iter().map(|label| label.chars().count().min(LONGEST_LABEL)).max().unwrap_or(0);
    let height = if slice.is_finite { 346.0 + 6.5 * longest as f64 } else { 370.0 };
    html! {
        svg viewBox={ "0 0 " (WIDTH) " " (height) } role="img" aria-label="h, and the residual of each action" {
            @for (action, from, to) in regions(slice, x) { @for [bottom, top] in [upper.y.pixels, lower.y.pixels] {
                rect class={ "shade a" (action) } x=(px(from)) y=(top) width=(px(to - from)) height=(bottom - top) {}
            } }
            (upper.frame("h")) (lower.frame("residual, which must be ≥ 0"))
            @if let Some(position) = slice.mark { (upper.mark(position)) (lower.mark(position)) }
            (upper.series("ink", &heights, slice.is_finite))
            @for action in 0..slice.actions.len() { (lower.series(&format!("a{action}"), &residual(action), slice.is_finite)) }
            @if slice.is_finite { @for (station, label) in stations.iter().zip(&slice.labels) {
                text text-anchor="end" transform={ "translate(" (px(x.at(station.position) + 4.0)) " 338) rotate(-90)" } { (inert(&abridge(label, LONGEST_LABEL))) }
            } } @else { (lower.x_axis("share of the way")) }
        }
        p.legend { @for (index, action) in slice.actions.iter().enumerate() { span class={ "a" (index) } { "action " (inert(action)) } } }
    }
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
    let mark = if slice.mark.is_some() { " The dashed line is the counterexample." } else { "" };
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
    let (last, height) = if has_gaps { (difference, 424) } else { (bounds, 294) };
    let legend = [("a1", "upper bound", &upper), ("a0", "lower bound", &lower)];
    let plot = html! { svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (WIDTH) " " (height) } width="660" font-family="sans-serif" {
        style { (include_str!("plot.css")) }
        rect width="100%" height="100%" fill="white" {}
        (bounds.frame("capacity, in bits per channel use")) (last.x_axis(parameter))
        (bounds.series("a0", &lower, false)) (bounds.series("a1", &upper, false)) (bounds.series("a1", &upper, true))
        @for (line, (class, name, _)) in legend.iter().filter(|(.., points)| points.iter().any(|(_, y)| y.is_some())).enumerate() {
            text class=(class) x=(RIGHT - 8.0) y=(42 + 16 * line) text-anchor="end" { (name) }
        }
        @if has_gaps { (difference.frame("upper less lower")) (difference.series("ink", &gaps, false)) (difference.series("ink", &gaps, true)) }
    } };
    plot.into_string() + "\n"
}
