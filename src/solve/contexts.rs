//! An automaton whose state is the longest recent past that it knows: a *context*. It grows a letter into the past
//! at a time, and keeps the contexts that predict the most. Every part of a context is one too, so the next state
//! follows from the last, as in Aho and Corasick's automaton.

/// A context is worth at least this share of its parent's worth: a letter may tell nothing until an older one is seen.
const INHERITED: f64 = 0.1;
/// One that was there before counts so many times. A policy learns to hide from the contexts that a test has, so they
/// seem to be worth less than they are.
const SENIORITY: f64 = 10.0;

#[derive(Clone, Copy, Default)]
struct Context {
    /// Itself without its oldest letter, and without its newest. Both come before it.
    parent: usize,
    prefix: usize,
    oldest: usize,
    newest: usize,
}

#[derive(Clone)]
pub struct Contexts {
    letters: usize,
    /// The empty one is first.
    all: Vec<Context>,
    /// How many it had before it last grew.
    earlier: usize,
    /// Those that are states: some older letter makes no longer context of them.
    states: Vec<usize>,
    /// The next state, by state and then letter.
    pub edges: Vec<usize>,
}

impl Contexts {
    pub fn empty(letters: usize) -> Contexts {
        Contexts::of(letters, vec![Context::default()])
    }

    fn of(letters: usize, all: Vec<Context>) -> Contexts {
        let (mut next, mut children) = (vec![0; all.len() * letters], vec![0; all.len()]);
        for (number, context) in all.iter().enumerate().skip(1) {
            next[context.prefix * letters + context.newest] = number;
            children[context.parent] += 1;
        }
        for edge in letters..next.len() {
            if next[edge] == 0 {
                next[edge] = next[all[edge / letters].parent * letters + edge % letters];
            }
        }
        let states: Vec<usize> = (0..all.len()).filter(|number| children[*number] < letters).collect();
        let state = |context: &usize| states.partition_point(|other| other < context);
        let edges = states.iter().flat_map(|from| next[from * letters..][..letters].iter().map(state)).collect();
        Contexts { letters, earlier: 0, all, states, edges }
    }

    pub fn size(&self) -> usize {
        self.states.len()
    }

    /// `None` for the empty context.
    pub fn newest(&self, state: usize) -> Option<usize> {
        Some(self.states[state]).filter(|number| *number > 0).map(|number| self.all[number].newest)
    }

    /// With every older letter before each state; and for each new state, the one that it refines.
    pub fn grown(&self) -> (Contexts, Vec<usize>) {
        let (letters, mut all) = (self.letters, self.all.clone());
        let (mut children, mut origins) = (vec![0; all.len() * letters], vec![0; all.len()]);
        all.iter().enumerate().skip(1).for_each(|(number, it)| children[it.parent * letters + it.oldest] = number);
        for (state, &parent) in self.states.iter().enumerate() {
            for oldest in 0..letters {
                if children[parent * letters + oldest] == 0 {
                    let (prefix, newest) = match self.all[parent] {
                        _ if parent == 0 => (0, oldest),
                        Context { prefix, newest, .. } => (children[prefix * letters + oldest], newest),
                    };
                    children[parent * letters + oldest] = all.len();
                    all.push(Context { parent, prefix, oldest, newest });
                    origins.push(state);
                }
            }
        }
        let grown = Contexts { earlier: self.all.len(), ..Contexts::of(letters, all) };
        let origins = grown.states.iter().map(|number| origins[*number]).collect();
        (grown, origins)
    }

    /// Keeps at most so many states, given how often each is followed by each outcome; and gives the same for those.
    /// A context that never occurs is dropped. Those of one letter that do occur are kept.
    pub fn pruned(&self, frequencies: &[f64], most: usize) -> (Contexts, Vec<f64>) {
        let (all, width) = (&self.all, frequencies.len() / self.size());
        let totals = self.pooled(frequencies, |_| true);
        let row = |number: usize| &totals[number * width..][..width];
        let masses: Vec<f64> = totals.chunks(width).map(|row| row.iter().sum()).collect();
        let share = |number: usize| masses[number] / masses[all[number].parent].max(f64::MIN_POSITIVE);
        // About what a context saves over its parent, in nats.
        let mut worth = vec![0.0f64; all.len()];
        for (number, context) in all.iter().enumerate().skip(1).filter(|(number, _)| masses[*number] > 0.0) {
            let expected = row(context.parent).iter().map(|it| it * share(number));
            let saving = |(seen, expected): (&f64, f64)| (seen - expected).powi(2) / (seen + expected + 1e-300);
            let own: f64 = row(number).iter().zip(expected).map(saving).sum();
            let inherited = INHERITED * worth[context.parent].min(1e-2) * share(number);
            worth[number] = if context.parent == 0 { 2.0 } else { own.max(inherited).min(0.9 / SENIORITY) };
        }
        worth[..self.earlier].iter_mut().for_each(|worth| *worth *= SENIORITY);
        for (number, context) in all.iter().enumerate().skip(1).rev() {
            [context.parent, context.prefix].into_iter().for_each(|part| worth[part] = worth[number].max(worth[part]));
        }
        worth[0] = f64::INFINITY;
        let states = |least: f64| {
            let mut children = vec![0; all.len()];
            (1..all.len()).filter(|it| worth[*it] > least).for_each(|it| children[all[it].parent] += 1);
            (0..all.len()).filter(|it| worth[*it] > least && children[*it] < self.letters).count()
        };
        let (mut low, mut high) = (1e-22f64, 1.0f64);
        for _ in 0..20 {
            let middle = (low * high).sqrt();
            *if states(middle) > most { &mut low } else { &mut high } = middle;
        }
        let kept: Vec<usize> = (0..all.len()).filter(|number| worth[*number] > high).collect();
        let place = |number: usize| kept.partition_point(|other| *other < number);
        let moved = |&number: &usize| Context {
            parent: place(all[number].parent),
            prefix: place(all[number].prefix),
            ..all[number]
        };
        let (pruned, own) = (
            Contexts::of(self.letters, kept.iter().map(moved).collect()),
            self.pooled(frequencies, |it| worth[it] <= high),
        );
        let frequencies =
            pruned.states.iter().flat_map(|number| &own[kept[*number] * width..][..width]).copied().collect();
        (pruned, frequencies)
    }

    /// By context: its frequencies, with those of its children that are `merged` into it.
    fn pooled(&self, frequencies: &[f64], merged: impl Fn(usize) -> bool) -> Vec<f64> {
        let width = frequencies.len() / self.size();
        let mut totals = vec![0.0; self.all.len() * width];
        for (number, row) in self.states.iter().zip(frequencies.chunks(width)) {
            totals[number * width..][..width].copy_from_slice(row);
        }
        for number in (1..self.all.len()).rev().filter(|number| merged(*number)) {
            (0..width).for_each(|outcome| {
                totals[self.all[number].parent * width + outcome] += totals[number * width + outcome]
            });
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::Contexts;
    use crate::budget::Budget;
    use crate::meaning::model::{Edges, Funnel};

    #[test]
    fn as_many_letters_as_it_has_grown_decide_the_state() {
        let mut random = fastrand::Rng::with_seed(1);
        for letters in [1, 2, 2, 3, 4] {
            let mut contexts = Contexts::empty(letters);
            for length in 1..8 {
                let (grown, origins) = contexts.grown();
                let follows = |edge: usize| contexts.edges[origins[edge / letters] * letters + edge % letters];
                assert!((0..grown.edges.len()).all(|edge| origins[grown.edges[edge]] == follows(edge)));
                let frequencies: Vec<f64> = (0..2 * grown.size()).map(|_| random.f64().powi(4) * 1e-3).collect();
                let most = letters + random.usize(..40);
                let kept;
                (contexts, kept) = grown.pruned(&frequencies, most);
                assert!(
                    contexts.size() <= most
                        && (kept.iter().sum::<f64>() - frequencies.iter().sum::<f64>()).abs() < 1e-12
                );
                let edges = Edges { nodes: contexts.size(), outputs: letters, listed: Some(&contexts.edges) };
                assert!(Funnel::new(edges, None, length, &Budget::unlimited()).unwrap().is_some());
            }
        }
    }
}
