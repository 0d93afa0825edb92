//! Scatters points, and climbs to a peak of a function by the method of Nelder and Mead.
#![allow(clippy::float_arithmetic)]

use rug::Integer;

/// Steps by the square roots of primes spread points evenly, and need no seed.
pub fn strides(dimension: usize) -> Vec<f64> {
    let primes = std::iter::successors(Some(Integer::from(2)), |prime| Some(prime.clone().next_prime()));
    primes.map_while(|prime| prime.to_u32()).take(dimension).map(|prime| f64::from(prime).sqrt()).collect()
}

/// From the real line to (0, 1). A climb along the line comes near an end in few steps.
pub fn share(position: f64) -> f64 {
    1.0 / (1.0 + (-position.clamp(-34.0, 34.0)).exp())
}

pub fn position(share: f64) -> f64 {
    (share / (1.0 - share)).ln().clamp(-34.0, 34.0)
}

/// The highest point found in about so many evaluations, and its height. NaN counts as lowest.
pub fn climb(start: &[f64], step: f64, evaluations: usize, mut height: impl FnMut(&[f64]) -> f64) -> (Vec<f64>, f64) {
    let mut rated = |point: Vec<f64>| {
        let value = height(&point);
        (point, if value.is_nan() { f64::NEG_INFINITY } else { value })
    };
    let corner =
        |axis: usize| start.iter().enumerate().map(|(own, x)| x + if own == axis { step } else { 0.0 }).collect();
    let mut simplex: Vec<(Vec<f64>, f64)> = (0..=start.len()).map(|axis| rated(corner(axis))).collect();
    let (last, mut spent) = (start.len(), 0);
    loop {
        simplex.sort_by(|a, b| b.1.total_cmp(&a.1));
        let size = simplex[0].0.iter().zip(&simplex[last].0).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        if spent >= evaluations || size < 1e-9 {
            return simplex.swap_remove(0);
        }
        let centre = |axis: usize| simplex[..last].iter().map(|(point, _)| point[axis]).sum::<f64>() / last as f64;
        let along =
            |by: f64| (0..last).map(|axis| centre(axis) + by * (centre(axis) - simplex[last].0[axis])).collect();
        let reflected = rated(along(1.0));
        let next = match reflected.1 {
            value if value > simplex[0].1 => std::cmp::max_by(rated(along(2.0)), reflected, |a, b| a.1.total_cmp(&b.1)),
            value if value > simplex[last - 1].1 => reflected,
            value => rated(along(if value > simplex[last].1 { 0.5 } else { -0.5 })),
        };
        spent += 2;
        if next.1 > simplex[last].1 {
            simplex[last] = next;
            continue;
        }
        for index in 1..=last {
            simplex[index] = rated(simplex[index].0.iter().zip(&simplex[0].0).map(|(a, b)| (a + b) / 2.0).collect());
        }
        spent += last;
    }
}
