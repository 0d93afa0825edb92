//! Searches the valid Q-graphs: those that are strongly connected and aperiodic. A graph is its table of next
//! nodes, by node and then output.

use std::collections::HashSet;

use rayon::prelude::*;

use crate::budget::Clock;

/// All graphs of a size are tried if about no more tables than this have to be looked at.
const MOST_TABLES: f64 = 2e5;
/// Graphs are rated this many at a time, against the best before. So the result does not depend on threads.
const BATCH: usize = 32;
/// A local search keeps this many graphs, and ends after this many batches without a better one.
const ELITE: usize = 24;
const PATIENCE: usize = 600;
/// A larger graph, or a later one, must be better by this much.
const MARGIN: f64 = 1e-7;

type Table = Vec<usize>;

/// The table renumbered in the order in which a search from `start` meets the nodes, with each node's distance;
/// `None` unless it meets them all.
fn renumbered(table: &[usize], outputs: usize, start: usize) -> Option<(Table, Vec<usize>)> {
    let (mut order, mut distances, mut result) = (vec![start], vec![0], Vec::new());
    for done in 0..table.len() / outputs {
        for next in &table[order.get(done)? * outputs..][..outputs] {
            let number = order.iter().position(|node| node == next).unwrap_or(order.len());
            if number == order.len() {
                order.push(*next);
                distances.push(distances[done] + 1);
            }
            result.push(number);
        }
    }
    Some((result, distances))
}

/// The one table that stands for all isomorphic to it; `None` if the graph is not valid.
fn canonical(table: &[usize], outputs: usize) -> Option<Table> {
    let all = (0..table.len() / outputs).map(|start| renumbered(table, outputs, start));
    let (table, distances) = all.collect::<Option<Vec<_>>>()?.into_iter().min()?;
    let slacks = table.iter().enumerate().map(|(edge, next)| distances[edge / outputs] + 1 - distances[*next]);
    (slacks.fold(rug::Integer::new(), |period, slack| period.gcd_u(slack as u32)) == 1).then_some(table)
}

/// Every valid graph of this size, once.
fn all_graphs(nodes: usize, outputs: usize) -> Vec<Table> {
    let mut tables = vec![Table::new()];
    for edge in 0..nodes * outputs {
        // In a canonical table, each node is named before its row, and after all smaller ones.
        let longer = |table: Table| {
            let named = table.iter().max().map_or(1, |most| most + 1);
            let choices = if edge / outputs < named { (named + 1).min(nodes) } else { 0 };
            (0..choices).map(move |next| [&table[..], &[next]].concat())
        };
        tables = tables.into_iter().flat_map(longer).collect();
    }
    tables.into_par_iter().filter(|table| canonical(table, outputs).as_ref() == Some(table)).collect()
}

/// With one or two edges moved; after splitting a node, if it is to grow.
fn mutated(table: &[usize], outputs: usize, nodes: usize, random: &mut fastrand::Rng) -> Table {
    let (mut table, size) = (table.to_vec(), table.len() / outputs);
    if size < nodes {
        let split = random.usize(..size);
        table.extend_from_within(split * outputs..(split + 1) * outputs);
        table
            .iter_mut()
            .filter(|next| **next == split)
            .for_each(|next| *next = if random.bool() { size } else { split });
    }
    for _ in 0..random.usize(usize::from(size == nodes)..3) {
        let edge = random.usize(..table.len());
        table[edge] = random.usize(..table.len() / outputs);
    }
    table
}

/// The best graph of up to `most` nodes. `rate(table, rival)` is its bound, or infinite if that is above `rival`.
pub fn search(
    most: usize,
    outputs: usize,
    seed: u64,
    clock: &Clock,
    rate: impl Fn(&[usize], f64) -> f64 + Sync,
    report: impl Fn(usize, f64),
) -> Table {
    let (mut best, mut random) = ((f64::INFINITY, vec![0; outputs]), fastrand::Rng::with_seed(seed));
    let mut elite = vec![best.clone()];
    for nodes in (1..=most).take_while(|_| !clock.has_run_out()) {
        let tables = (1..=nodes).fold((nodes as f64).powf((nodes * outputs) as f64), |count, node| count / node as f64);
        let mut listed = (tables <= MOST_TABLES).then(|| all_graphs(nodes, outputs).into_iter());
        let share = clock.share(if listed.is_some() { 1.0 } else { (2.0 / (most + 2 - nodes) as f64).min(1.0) });
        let (mut seen, mut idle) = (HashSet::new(), 0);
        while !share.has_run_out() && (listed.is_some() || idle < PATIENCE) {
            let batch: Vec<Table> = match &mut listed {
                Some(listed) if listed.len() == 0 => break,
                Some(listed) => listed.take(BATCH).collect(),
                None => {
                    let children = (0..8 * BATCH)
                        .map(|_| mutated(&elite[random.usize(..elite.len())].1, outputs, nodes, &mut random));
                    children
                        .filter_map(|child| canonical(&child, outputs))
                        .filter(|child| seen.insert(child.clone()))
                        .take(BATCH)
                        .collect()
                }
            };
            let is_last = nodes == most && listed.is_some();
            let rival = if is_last { best.0 } else { elite.get(ELITE - 1).map_or(f64::INFINITY, |last| last.0) };
            idle += 1;
            for rated in batch.into_par_iter().map(|table| (rate(&table, rival), table)).collect::<Vec<_>>() {
                if rated.0 < best.0 - MARGIN {
                    (best, idle) = (rated.clone(), 0);
                }
                // Graphs with one bound are mostly one graph with nodes to spare, so a newer one replaces it.
                elite.retain(|(bound, _)| (bound - rated.0).abs() > MARGIN);
                elite.insert(elite.partition_point(|(bound, _)| *bound < rated.0), rated);
                elite.truncate(ELITE);
            }
            report(nodes, best.0);
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By all tables and all renamings of their nodes.
    #[test]
    fn each_valid_graph_is_listed_once() {
        let renamings = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let least = |table: &[usize]| {
            let renamed = |names: [usize; 3]| {
                let mut result = vec![0; 6];
                (0..6).for_each(|edge| result[names[edge / 2] * 2 + edge % 2] = names[table[edge]]);
                result
            };
            renamings.map(renamed).into_iter().min().unwrap()
        };
        // By Wielandt's bound, a valid graph has a walk of exactly 5 steps between any two nodes.
        let ends = |table: &[usize], start| {
            (0..32)
                .map(|word| (0..5).fold(start, |node, bit| table[node * 2 + (word >> bit & 1)]))
                .collect::<HashSet<usize>>()
        };
        let tables = (0..729usize).map(|code| (0..6).map(|place| code / 3usize.pow(place) % 3).collect::<Table>());
        let valid: HashSet<Table> = tables
            .filter(|table| (0..3).all(|start| ends(table, start).len() == 3))
            .map(|table| least(&table))
            .collect();
        let listed = all_graphs(3, 2);
        assert_eq!((listed.len(), listed.iter().map(|table| least(table)).collect()), (valid.len(), valid));
    }
}
