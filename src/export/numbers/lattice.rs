//! Integer relations, by the lattice reduction of Lenstra, Lenstra and Lovász, in whole numbers.

use rug::Integer;

use crate::number::Case;
use crate::stop::Result;

struct Lattice {
    rows: Vec<Vec<Integer>>,
    /// `grams[i]` is the Gram determinant of the first i rows.
    grams: Vec<Integer>,
    /// The coefficients of Gram and Schmidt, each times the determinant that makes it whole.
    shares: Vec<Vec<Integer>>,
}

/// Short vectors of coefficients that cancel the values, up to their rounding to integers.
pub fn relations(values: &[Integer], case: &Case) -> Result<Vec<Vec<Integer>>> {
    let size = values.len();
    let row = |i: usize| (0..size).map(|j| Integer::from(i == j)).chain([values[i].clone()]).collect();
    let mut lattice = Lattice::new((0..size).map(row).collect());
    let mut k = 1;
    while k < size {
        case.tick()?;
        lattice.shorten(k, k - 1);
        let (grams, share) = (&lattice.grams, &lattice.shares[k][k - 1]);
        let swapped = Integer::from(&grams[k + 1] * &grams[k - 1]) + share * share;
        if Integer::from(&swapped * 4) < Integer::from(grams[k].square_ref()) * 3 {
            lattice.swap(k, swapped);
            k = (k - 1).max(1);
        } else {
            (0..k - 1).rev().for_each(|l| lattice.shorten(k, l));
            k += 1;
        }
    }
    let cancels = |mut row: Vec<Integer>| {
        let rest = row.pop()?.abs();
        (rest <= row.iter().map(|it| it.clone().abs()).sum::<Integer>()).then_some(row)
    };
    Ok(lattice.rows.into_iter().filter_map(cancels).collect())
}

impl Lattice {
    fn new(rows: Vec<Vec<Integer>>) -> Lattice {
        let (mut grams, mut shares) = (vec![Integer::from(1)], vec![Vec::<Integer>::new(); rows.len()]);
        for (k, j) in (0..rows.len()).flat_map(|k| (0..=k).map(move |j| (k, j))) {
            let product: Integer = rows[k].iter().zip(&rows[j]).map(|(a, b)| Integer::from(a * b)).sum();
            let share = (0..j).fold(product, |u, i| (u * &grams[i + 1] - &shares[k][i] * &shares[j][i]) / &grams[i]);
            if j < k { &mut shares[k] } else { &mut grams }.push(share);
        }
        Lattice { rows, grams, shares }
    }

    /// Takes the best multiple of row l from the later row k.
    fn shorten(&mut self, k: usize, l: usize) {
        let (times, rest) = self.shares[k][l].clone().div_rem_round(self.grams[l + 1].clone());
        if times.is_zero() {
            return;
        }
        self.shares[k][l] = rest;
        for table in [&mut self.rows, &mut self.shares] {
            let (earlier, later) = table.split_at_mut(k);
            later[0].iter_mut().zip(&earlier[l]).for_each(|(entry, other)| *entry -= &times * other);
        }
    }

    /// Exchanges the rows k - 1 and k.
    fn swap(&mut self, k: usize, swapped: Integer) {
        let (share, gram) = (self.shares[k].pop().unwrap_or_default(), swapped / &self.grams[k]);
        self.rows.swap(k - 1, k);
        self.shares.swap(k - 1, k);
        for later in &mut self.shares[k + 1..] {
            let old = std::mem::take(&mut later[k]);
            later[k] = (Integer::from(&self.grams[k + 1] * &later[k - 1]) - &share * &old) / &self.grams[k];
            later[k - 1] = (old * &gram + &share * &later[k]) / &self.grams[k + 1];
        }
        self.shares[k].push(share);
        self.grams[k] = gram;
    }
}
