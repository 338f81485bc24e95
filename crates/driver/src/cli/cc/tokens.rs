//! How many threads the optimiser gets. Under `make -j`, each beyond the first takes one of its job tokens.
#![allow(unsafe_code)]

use jobserver::{Acquired, Client, FromEnvErrorKind};

/// A thread is worth starting for about so many bytes of IR.
const BYTES_FOR_A_THREAD: usize = 1 << 20;

pub enum Jobs {
    /// Nothing says how many may run.
    Unlimited,
    Shared(Client),
    /// There is a jobserver, but this command was not let in.
    OnlyThis,
}

/// Dropping it returns the tokens.
pub struct Threads {
    pub count: usize,
    _tokens: Vec<Acquired>,
}

impl Jobs {
    /// This must come before the process opens any file that it keeps open.
    pub fn from_environment() -> Self {
        // SAFETY: nothing else in this process owns the descriptors that `MAKEFLAGS` names.
        let client = unsafe { Client::from_env_ext(true) }.client;
        match client.map_err(|error| error.kind()) {
            Ok(client) => Self::Shared(client),
            Err(FromEnvErrorKind::NoEnvVar | FromEnvErrorKind::NoJobserver) => Self::Unlimited,
            Err(_) => Self::OnlyThis,
        }
    }

    /// The threads for so many `bytes` of IR, up to `most` or else one for each core. It never waits for
    /// a token.
    pub fn threads(&self, bytes: usize, most: Option<usize>) -> Threads {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = match bytes / BYTES_FOR_A_THREAD {
            0 | 1 => 1,
            useful => useful.min(most.filter(|&most| most > 0).unwrap_or_else(cores)),
        };
        match self {
            Self::Unlimited => Threads { count: wanted, _tokens: Vec::new() },
            Self::OnlyThis => Threads { count: 1, _tokens: Vec::new() },
            Self::Shared(client) => {
                let tokens: Vec<_> =
                    (1..wanted).map_while(|_| client.try_acquire().ok()?).collect();
                Threads { count: 1 + tokens.len(), _tokens: tokens }
            }
        }
    }
}
