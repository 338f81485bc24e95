//! The note that tells a user of plain `clang -O0` why nothing gets inlined.

use std::sync::atomic::{AtomicUsize, Ordering};

use ssa_opt::Pipeline;
use ssa_opt::ir::internal::FunctionFlags;
use ssa_opt::ir::{Error, ErrorKind, Function};

pub struct Uninlinable {
    is_inlining: bool,
    functions: AtomicUsize,
    marked: AtomicUsize,
}

impl Uninlinable {
    pub fn new(pipeline: &Pipeline) -> Self {
        let is_inlining = pipeline.pass_names().any(|name| name.starts_with("inline"));
        Self { is_inlining, functions: 0.into(), marked: 0.into() }
    }

    /// Looks at a function that has just been read.
    pub fn look(&self, func: &Function) {
        if self.is_inlining {
            self.functions.fetch_add(1, Ordering::Relaxed);
            self.marked
                .fetch_add(func.flags.contains(FunctionFlags::OPTNONE).into(), Ordering::Relaxed);
        }
    }

    /// A programmer may mark a function or two, but only the compiler marks most.
    pub fn note(self) -> Option<Error> {
        let message = "most functions are marked `noinline optnone`, as by `clang -O0`; for IR that \
            can be inlined, compile with `-O2 -Xclang -disable-llvm-passes`";
        (2 * self.marked.into_inner() > self.functions.into_inner())
            .then(|| Error::new(ErrorKind::Unsupported, message))
    }
}
