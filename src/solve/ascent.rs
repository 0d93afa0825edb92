//! Rows of probabilities that climb by natural gradient with momentum: Blahut and Arimoto's step, accelerated.

/// No permitted choice falls further than this below the best, in nats, so that it can come back.
const FLOOR: f64 = 22.0;
/// A step changes no logarithm by more than this.
const LONGEST_STEP: f64 = 2.0;
/// A choice's own rate grows by the first while its gain keeps its sign, and shrinks by the second when that turns.
const CHANGES: (f32, f32) = (1.03, 0.7);
const OWN_RATES: (f32, f32) = (0.02, 200.0);

/// The rate of one choice. The outputs hardly show most choices of a long window, so those need far longer steps.
#[derive(Clone, Copy)]
pub struct Pace {
    rate: f32,
    last_gain: f32,
}

impl Pace {
    pub const FIRST: Pace = Pace { rate: 1.0, last_gain: 0.0 };

    /// The gain, times the rate that it calls for.
    pub fn scaled(&mut self, gain: f64) -> f64 {
        let change = if gain as f32 * self.last_gain < 0.0 { CHANGES.1 } else { CHANGES.0 };
        *self = Pace { rate: (self.rate * change).clamp(OWN_RATES.0, OWN_RATES.1), last_gain: gain as f32 };
        gain * f64::from(self.rate)
    }
}

#[derive(Clone)]
pub struct Ascent {
    pub width: usize,
    /// Minus infinity for a choice that is not permitted.
    pub logits: Vec<f64>,
    velocity: Vec<f64>,
    steps: f64,
    pub rate: f64,
    /// Empty if all choices have one rate.
    paces: Vec<Pace>,
}

impl Ascent {
    pub fn new(width: usize, logits: Vec<f64>) -> Ascent {
        Ascent { width, velocity: vec![0.0; logits.len()], logits, steps: 0.0, rate: 1.0, paces: Vec::new() }
    }

    /// With a rate for each choice, which needs gains without noise.
    pub fn paced(self) -> Ascent {
        Ascent { rate: 0.7, paces: vec![Pace::FIRST; self.logits.len()], ..self }
    }

    pub fn uniform(width: usize, permitted: &[bool]) -> Ascent {
        Ascent::new(width, permitted.iter().map(|&permitted| if permitted { 0.0 } else { f64::NEG_INFINITY }).collect())
    }

    pub fn momentum(&self) -> f64 {
        (self.steps / (self.steps + 3.0)).min(if self.paces.is_empty() { 0.997 } else { 0.97 })
    }

    /// After an overshoot.
    pub fn slow_down(&mut self) {
        (self.steps, self.rate) = (0.0, self.rate * 0.7);
        self.paces.fill(Pace::FIRST);
    }

    /// The rows at which to measure the next gains. One that permits nothing is 0.
    pub fn probabilities(&self) -> Vec<f64> {
        let momentum = self.momentum();
        let mut all: Vec<f64> = self
            .logits
            .iter()
            .zip(&self.velocity)
            .map(|(logit, velocity)| logit + momentum * velocity)
            .map(|logit| if logit == 0.0 { 1.0 } else { logit.exp() })
            .collect();
        for row in all.chunks_mut(self.width) {
            let scale = 1.0 / row.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            row.iter_mut().for_each(|share| *share *= scale);
        }
        all
    }

    /// `gains` are in bits, and matter only relative to others of their row.
    pub fn climb(&mut self, gains: &[f64]) {
        let (momentum, rate) = (self.momentum(), self.rate * std::f64::consts::LN_2);
        let rows = self.logits.chunks_mut(self.width).zip(self.velocity.chunks_mut(self.width));
        for (row, ((logits, velocity), gains)) in rows.zip(gains.chunks(self.width)).enumerate() {
            let best = (1..logits.len()).fold(0, |best, at| if logits[at] > logits[best] { at } else { best });
            let (top, lead) = (logits[best], velocity[best]);
            for (at, (logit, velocity)) in
                logits.iter_mut().zip(velocity).enumerate().filter(|(_, it)| it.0.is_finite())
            {
                let gain = match self.paces.get_mut(row * self.width + at) {
                    _ if at == best => 0.0,
                    Some(pace) => pace.scaled(gains[at] - gains[best]),
                    None => gains[at] - gains[best],
                };
                *velocity = (momentum * (*velocity - lead) + rate * gain).clamp(-LONGEST_STEP, LONGEST_STEP);
                *logit += *velocity - top;
                if !(-FLOOR..).contains(logit) {
                    (*logit, *velocity) = (-FLOOR, 0.0);
                }
            }
        }
        self.steps += 1.0;
    }
}
