//! Rows of probabilities that climb by natural gradient with momentum: Blahut and Arimoto's step, accelerated.

/// No permitted choice falls further than this below the best, in nats, so that it can come back.
const FLOOR: f64 = 22.0;
/// A step changes no logarithm by more than this.
const LONGEST_STEP: f64 = 2.0;

#[derive(Clone)]
pub struct Ascent {
    pub width: usize,
    /// Minus infinity for a choice that is not permitted.
    pub logits: Vec<f64>,
    velocity: Vec<f64>,
    steps: f64,
    pub rate: f64,
}

impl Ascent {
    pub fn new(width: usize, logits: Vec<f64>) -> Ascent {
        Ascent { width, velocity: vec![0.0; logits.len()], logits, steps: 0.0, rate: 1.0 }
    }

    pub fn uniform(width: usize, permitted: &[bool]) -> Ascent {
        Ascent::new(width, permitted.iter().map(|&permitted| if permitted { 0.0 } else { f64::NEG_INFINITY }).collect())
    }

    fn momentum(&self) -> f64 {
        (self.steps / (self.steps + 3.0)).min(0.997)
    }

    /// After an overshoot.
    pub fn slow_down(&mut self) {
        (self.steps, self.rate) = (0.0, self.rate * 0.7);
    }

    /// The rows at which to measure the next gains. One that permits nothing is 0.
    pub fn probabilities(&self) -> Vec<f64> {
        let momentum = self.momentum();
        let mut all: Vec<f64> = self
            .logits
            .iter()
            .zip(&self.velocity)
            .map(|(logit, velocity)| (logit + momentum * velocity).exp())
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
        for ((logits, velocity), gains) in rows.zip(gains.chunks(self.width)) {
            let Some(best) =
                (0..logits.len()).filter(|&at| logits[at].is_finite()).max_by(|&a, &b| logits[a].total_cmp(&logits[b]))
            else {
                continue;
            };
            let (top, lead) = (logits[best], momentum * velocity[best] + rate * gains[best]);
            for ((logit, velocity), gain) in
                logits.iter_mut().zip(velocity).zip(gains).filter(|((logit, _), _)| logit.is_finite())
            {
                *velocity = (momentum * *velocity + rate * gain - lead).clamp(-LONGEST_STEP, LONGEST_STEP);
                *logit += *velocity - top;
                if !(-FLOOR..).contains(logit) {
                    (*logit, *velocity) = (-FLOOR, 0.0);
                }
            }
        }
        self.steps += 1.0;
    }
}
