//! Starts the threads that share the work.

const MOST: usize = 256;

/// Starts one thread for each core, unless `jobs` says otherwise. The main thread is one of them.
pub fn start(jobs: Option<usize>) {
    // If no other thread can be started, the main thread works alone.
    let _ = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs.map_or(0, |jobs| jobs.min(MOST)))
        .use_current_thread()
        .build_global();
}
