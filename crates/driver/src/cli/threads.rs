//! Starts the threads that share the work.

use std::thread::Builder;

const MOST: usize = 256;

/// One for each core, unless `jobs` says otherwise. The main thread is one of them, and works alone
/// if no other can be started.
pub fn start(jobs: Option<usize>) {
    let mut workers = Vec::new();
    let started = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs.map_or(0, |jobs| jobs.min(MOST)))
        .use_current_thread()
        .spawn_handler(|worker| Builder::new().spawn(|| worker.run()).map(|new| workers.push(new)))
        .build_global();
    if started.is_ok() {
        #[cfg(target_os = "linux")]
        cores::keep_apart(workers);
    }
}

/// Linux may keep a new process's threads on one core until it has seen how busy they are, and
/// that can take half a run.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod cores {
    use std::os::unix::thread::JoinHandleExt;
    use std::thread::{Builder, JoinHandle, sleep};
    use std::time::Duration;

    use libc::{cpu_set_t, pthread_t};

    /// After this the scheduler has a free hand again, as other processes may want the cores.
    const APART_FOR: Duration = Duration::from_millis(12);

    /// For a while, the main thread stays on its core and the `workers` stay off it.
    pub fn keep_apart(workers: Vec<JoinHandle<()>>) {
        let Some([allowed, own, others]) = split().filter(|_| !workers.is_empty()) else { return };
        // SAFETY: it has no conditions.
        let main = unsafe { libc::pthread_self() };
        let ids: Vec<_> = workers.iter().map(JoinHandleExt::as_pthread_t).collect();
        let confine_all = move |for_main, for_workers| {
            ids.iter().for_each(|&worker| confine(worker, &for_workers));
            confine(main, &for_main);
        };
        confine_all(own, others);
        let confine_later = confine_all.clone();
        let timer = Builder::new().spawn(move || {
            sleep(APART_FOR);
            confine_later(allowed, allowed);
        });
        if timer.is_err() {
            confine_all(allowed, allowed);
        }
    }

    /// The cores that this thread may use; the one that it is on; and the rest, if there are any.
    fn split() -> Option<[cpu_set_t; 3]> {
        // SAFETY: zeros are an empty set, the size given is the set's, and the core is within it.
        unsafe {
            let [mut allowed, mut own]: [cpu_set_t; 2] = std::mem::zeroed();
            let core = usize::try_from(libc::sched_getcpu()).ok()?;
            let is_known = core < 8 * size_of::<cpu_set_t>()
                && libc::sched_getaffinity(0, size_of::<cpu_set_t>(), &mut allowed) == 0;
            (is_known && libc::CPU_COUNT(&allowed) > 1).then(|| {
                let mut others = allowed;
                libc::CPU_SET(core, &mut own);
                libc::CPU_CLR(core, &mut others);
                [allowed, own, others]
            })
        }
    }

    /// A refusal costs only speed.
    fn confine(thread: pthread_t, cores: &cpu_set_t) {
        // SAFETY: the main thread and those of the global pool last as long as the process.
        unsafe { libc::pthread_setaffinity_np(thread, size_of::<cpu_set_t>(), cores) };
    }
}
