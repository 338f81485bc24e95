//! Shares out a list of items among threads, and hands on their results in order.
//!
//! Results are consumed while later ones are still being made, so writing overlaps with work,
//! and little output is ever held in memory.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Items are batched up to about this many bytes of input.
const BATCH_SIZE: usize = 192 << 10;

/// Calls `work` on batches of the items whose sizes are `sizes`, and `consume` on each result in
/// the items' order. The error is that of the first batch to have one, whatever the threads do.
pub(crate) fn in_order<T: Send, E: Send>(
    sizes: &[usize],
    work: impl Fn(Range<usize>) -> Result<T, E> + Sync,
    consume: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let (batches, order) = plan(sizes, rayon::current_num_threads());
    let (taken, first_failure) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
    let finished = Mutex::new(BTreeMap::new());
    let consumer = Mutex::new(Consumer { consume, next: 0, outcome: Ok(()) });
    let worker = || {
        while let Some(&batch) = order.get(taken.fetch_add(1, Ordering::Relaxed)) {
            if batch < first_failure.load(Ordering::Relaxed) {
                let result = work(batches[batch].clone());
                first_failure
                    .fetch_min(if result.is_err() { batch } else { usize::MAX }, Ordering::Relaxed);
                finished.lock().expect("no thread panics").insert(batch, result);
            }
            // If another thread is consuming, it or a later visit will find this result.
            if consumer.try_lock().is_ok_and(|mut consumer| !consumer.catch_up(&finished)) {
                first_failure.store(0, Ordering::Relaxed);
            }
        }
    };
    rayon::in_place_scope(|scope| {
        (1..rayon::current_num_threads().min(batches.len()))
            .for_each(|_| scope.spawn(|_| worker()));
        worker();
    });
    let mut consumer = consumer.into_inner().expect("no thread panics");
    consumer.catch_up(&finished);
    consumer.outcome
}

struct Consumer<C, E> {
    consume: C,
    next: usize,
    outcome: Result<(), E>,
}

impl<C, E> Consumer<C, E> {
    /// Consumes what is ready. Returns whether all has gone well so far.
    fn catch_up<T>(&mut self, finished: &Mutex<BTreeMap<usize, Result<T, E>>>) -> bool
    where
        C: FnMut(T) -> Result<(), E>,
    {
        let take = |batch| finished.lock().expect("no thread panics").remove(&batch);
        while self.outcome.is_ok()
            && let Some(result) = take(self.next)
        {
            self.outcome = result.and_then(&mut self.consume);
            self.next += 1;
        }
        self.outcome.is_ok()
    }
}

/// The batches, and the order in which to start them: the very large ones first, so that none is
/// left for last with the other threads idle, and then the rest in order.
fn plan(sizes: &[usize], threads: usize) -> (Vec<Range<usize>>, Vec<usize>) {
    let mut batches: Vec<(Range<usize>, usize)> = Vec::new();
    for (item, &size) in sizes.iter().enumerate() {
        match batches.last_mut() {
            Some((items, total)) if *total + size <= BATCH_SIZE => {
                (items.end, *total) = (item + 1, *total + size)
            }
            _ => batches.push((item..item + 1, size)),
        }
    }
    let giant = (sizes.iter().sum::<usize>() / (16 * threads)).max(BATCH_SIZE);
    let mut order: Vec<_> = (0..batches.len()).collect();
    order.sort_by_key(|&batch| std::cmp::Reverse(batches[batch].1.max(giant)));
    (batches.into_iter().map(|(items, _)| items).collect(), order)
}
