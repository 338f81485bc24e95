//! `--stats` and `--time-passes`.

use std::fmt::Write;
use std::sync::Mutex;
use std::time::Duration;

use ssa_opt::Pipeline;
use ssa_opt::ir::Tally;

use super::args::ReportArgs;

pub struct Measures {
    pub wants_times: bool,
    wants_stats: bool,
    /// Reading, each pass, and writing.
    steps: Mutex<Vec<(&'static str, Tally, Duration)>>,
}

impl Measures {
    pub fn new(args: &ReportArgs, pipeline: &Pipeline) -> Self {
        let names = ["read"].into_iter().chain(pipeline.pass_names()).chain(["write"]);
        let steps =
            Mutex::new(names.map(|name| (name, Tally::default(), Duration::ZERO)).collect());
        Self { wants_times: args.time_passes, wants_stats: args.stats, steps }
    }

    pub fn record_reading(&self, time: Duration) {
        self.record(Some(0), &Tally::default(), time);
    }

    pub fn record_pass(&self, pass: usize, tally: &Tally, time: Duration) {
        self.record(Some(pass + 1), tally, time);
    }

    pub fn record_writing(&self, time: Duration) {
        self.record(None, &Tally::default(), time);
    }

    fn record(&self, step: Option<usize>, tally: &Tally, time: Duration) {
        if self.wants_times || self.wants_stats {
            let mut steps = self.steps.lock().expect("no thread panics");
            let step = step.unwrap_or(steps.len() - 1);
            steps[step].1.absorb(tally);
            steps[step].2 += time;
        }
    }

    pub fn table(self) -> String {
        let steps = self.steps.into_inner().expect("no thread panics");
        let mut text = String::new();
        for (name, tally, _) in steps[1..steps.len() - 1].iter().filter(|_| self.wants_stats) {
            let counts: Vec<_> =
                tally.iter().map(|(what, count)| format!("{what}: {count}")).collect();
            let _ = writeln!(
                text,
                "{name:18}{}",
                if tally.is_empty() { "no change".to_owned() } else { counts.join(", ") }
            );
        }
        if self.wants_times {
            let total = ("total", Tally::default(), steps.iter().map(|step| step.2).sum());
            text += "time, summed over threads:\n";
            for (name, _, time) in steps.iter().chain([&total]) {
                let _ = writeln!(text, "{name:18}{:9.3} ms", time.as_secs_f64() * 1e3);
            }
        }
        text
    }
}
