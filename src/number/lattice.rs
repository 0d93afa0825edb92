//! Short vectors of a lattice, by the reduction of Lenstra, Lenstra and Lovasz, in integers.
//!
//! Untrusted: it only suggests relations, and whoever uses one proves it.

use rug::Integer;

/// For independent rows. `d[i]` is the Gram determinant of the first i, and `l` holds the Gram-Schmidt coefficients
/// times those.
pub fn reduced(mut rows: Vec<Vec<Integer>>) -> Vec<Vec<Integer>> {
    let size = rows.len();
    let (mut d, mut l) = (vec![Integer::from(1); size + 1], vec![vec![Integer::new(); size]; size]);
    for (k, j) in (0..size).flat_map(|k| (0..=k).map(move |j| (k, j))) {
        let product: Integer = rows[k].iter().zip(&rows[j]).map(|(a, b)| Integer::from(a * b)).sum();
        let value = (0..j).fold(product, |value, i| (value * &d[i + 1] - &l[k][i] * &l[j][i]) / &d[i]);
        *(if j < k { &mut l[k][j] } else { &mut d[k + 1] }) = value;
    }
    let mut k = 1;
    while k < size {
        for j in (0..k).rev() {
            let (times, _) = l[k][j].clone().div_rem_round(d[j + 1].clone());
            let (row, coefficients) =
                (rows[j].clone(), l[j][..j].iter().cloned().chain([d[j + 1].clone()]).collect::<Vec<_>>());
            rows[k]
                .iter_mut()
                .zip(row)
                .chain(l[k].iter_mut().zip(coefficients))
                .for_each(|(own, other)| *own -= other * &times);
        }
        let last = l[k][k - 1].clone();
        let swapped = (last.clone() * &last + &d[k - 1] * &d[k + 1]) / &d[k];
        if swapped.clone() * 4 >= d[k].clone() * 3 {
            k += 1;
            continue;
        }
        rows.swap(k - 1, k);
        l.swap(k - 1, k);
        l[k][k - 1] = last.clone();
        for row in &mut l[k + 1..] {
            let old = row[k].clone();
            row[k] = (d[k + 1].clone() * &row[k - 1] - &last * &old) / &d[k];
            row[k - 1] = (old * &swapped + &last * &row[k]) / &d[k + 1];
        }
        (d[k], k) = (swapped, (k - 1).max(1));
    }
    rows
}
