//! Measures a whole process.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use crate::tools::Run;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Seconds.
    pub wall: f64,
    /// The least `wall` of the runs that this sums up. A shared machine only ever adds time.
    pub best_wall: f64,
    pub cpu: f64,
    /// Peak resident MiB.
    pub memory: f64,
}

/// A child's peak memory counts its parent's too, so a small new process is the parent.
pub fn measure_here(command: &[OsString]) -> Result<()> {
    let (program, args) = command.split_first().context("there is no command")?;
    let start = Instant::now();
    let ended = Command::new(program).args(args).stdout(Stdio::null()).spawn()?.wait4()?;
    let (wall, usage) = (start.elapsed(), ended.rusage);
    ensure!(ended.status.success(), "{command:?} ended with {}", ended.status);
    println!(
        "{} {} {}",
        wall.as_secs_f64(),
        (usage.utime + usage.stime).as_secs_f64(),
        usage.maxrss as f64 / f64::from(1 << 20)
    );
    Ok(())
}

pub fn measure(command: &Command) -> Result<Cost> {
    let text = Command::new(std::env::current_exe()?)
        .arg("measure")
        .arg(command.get_program())
        .args(command.get_args())
        .text()?;
    let figures: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    Ok(Cost { wall: figures[0], best_wall: figures[0], cpu: figures[1], memory: figures[2] })
}

/// The median cost of each command. They take turns, so that a noisy moment falls on all alike.
pub fn in_turn<const N: usize>(commands: [&Command; N], rounds: usize) -> Result<[Cost; N]> {
    let costs = in_turn_within(&commands, rounds, f64::INFINITY)?;
    Ok(std::array::from_fn(|index| costs[index]))
}

/// The same, except that a command drops out once it has run for `seconds` in all.
pub fn in_turn_within(commands: &[&Command], rounds: usize, seconds: f64) -> Result<Vec<Cost>> {
    let mut costs = vec![Vec::<Cost>::new(); commands.len()];
    for _ in 0..rounds {
        for (command, costs) in commands.iter().zip(&mut costs) {
            if costs.iter().map(|cost| cost.wall).sum::<f64>() < seconds {
                costs.push(measure(command)?);
            }
        }
    }
    Ok(costs.iter().map(|costs| median(costs)).collect())
}

pub fn median(costs: &[Cost]) -> Cost {
    let of = |figure: fn(&Cost) -> f64| {
        let mut figures: Vec<_> = costs.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures[(figures.len() - 1) / 2].midpoint(figures[figures.len() / 2])
    };
    let best_wall = costs.iter().map(|cost| cost.best_wall).fold(f64::INFINITY, f64::min);
    Cost {
        wall: of(|cost| cost.wall),
        best_wall,
        cpu: of(|cost| cost.cpu),
        memory: of(|cost| cost.memory),
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:.0} ms, {:.0} ms, {:.0} MiB", 1e3 * self.wall, 1e3 * self.cpu, self.memory)
    }
}
