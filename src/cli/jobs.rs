//! Verifies several files at once, and hands on their reports in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// Calls `then` on the result of `work` for each item in turn, while up to `jobs` are being worked on.
pub fn in_order<Item: Sync, Done: Send>(
    items: &[Item],
    jobs: usize,
    work: impl Fn(&Item) -> Done + Sync,
    mut then: impl FnMut(Done),
) {
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|index| *index < items.len());
        let worker = |sender: mpsc::Sender<_>| {
            let work = &work;
            move || std::iter::from_fn(take).try_for_each(|index| sender.send((index, work(&items[index])))).is_ok()
        };
        let started = (0..jobs.min(items.len()))
            .filter(|_| std::thread::Builder::new().spawn_scoped(scope, worker(sender.clone())).is_ok())
            .count();
        // Without a thread to spare, this one does the work.
        if started == 0 {
            worker(sender.clone())();
        }
        drop(sender);
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, done) in receiver {
            waiting.insert(index, done);
            while let Some(done) = waiting.remove(&due) {
                then(done);
                due += 1;
            }
        }
    });
}
