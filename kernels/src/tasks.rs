//! Sharing work among the threads of the current rayon pool.

use std::sync::{Mutex, PoisonError};

/// Runs `run` on every task, on at most `threads` threads (0: all of the current rayon pool), and
/// returns the error of the first task that fails.
///
/// The calling thread works too, so a small batch does not wait for a sleeping pool.
pub fn for_each_task<T, E: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    threads: usize,
    run: impl Fn(T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let workers = match (threads, tasks.len()) {
        (1, _) | (_, 0 | 1) => return tasks.into_iter().try_for_each(run),
        (0, count) => rayon::current_num_threads().min(count),
        (_, count) => rayon::current_num_threads().min(count).min(threads),
    };
    let queue = Mutex::new(tasks.enumerate());
    let failures = Mutex::new(Vec::new());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        while let Some((index, task)) = next() {
            if let Err(error) = run(task) {
                return failures.lock().unwrap_or_else(PoisonError::into_inner).push((index, error));
            }
        }
    };
    rayon::in_place_scope(|scope| {
        (1..workers).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
    failures.into_iter().min_by_key(|(index, _)| *index).map_or(Ok(()), |(_, error)| Err(error))
}
