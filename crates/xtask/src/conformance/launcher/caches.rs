//! Under the name `ssa-clang-22`, the binary works with `ccache` and `distcc`.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::optimised_by;
use crate::projects::Project;
use crate::tools::{Run, tool};
use crate::workspace::{Workspace, files};

/// Installs a copy of the binary, with a link to it that has a compiler's name. Returns the link.
fn install(workspace: &Workspace) -> Result<PathBuf> {
    let folder = workspace.new_folder("bin")?;
    fs::copy(workspace.binary(), folder.join("ssa-opt"))?;
    tool("ln", "coreutils")?
        .current_dir(&folder)
        .args(["-s", "ssa-opt", "ssa-clang-22"])
        .succeed()?;
    Ok(folder.join("ssa-clang-22"))
}

fn objects(project: &Project) -> Result<Vec<Vec<u8>>> {
    Ok(files(&project.folder, "o")?.iter().map(fs::read).collect::<Result<_, _>>()?)
}

pub fn ccache(workspace: &Workspace) -> Result<String> {
    // The first settings are ccache's defaults, and the second are those of the docs' recipe.
    let recipe =
        [("CCACHE_COMPILERTYPE", "clang"), ("CCACHE_COMPILERCHECK", "%compiler% --version")];
    let files = with_ccache(workspace, &[])?;
    with_ccache(workspace, &recipe).context("with the recipe's settings")?;
    Ok(format!("a second build of Lua hits on all {files} files, and another ssa-opt misses"))
}

fn with_ccache(workspace: &Workspace, settings: &[(&str, &str)]) -> Result<usize> {
    let (compiler, cache) = (install(workspace)?, workspace.new_folder("cache")?);
    let lua = Project::lua(workspace, &format!("ccache {}", compiler.display()))?;
    let set = |mut command: Command| {
        command.env("CCACHE_DIR", &cache).envs(settings.iter().copied());
        command
    };
    let hits_and_misses = |targets: &[&str]| -> Result<(usize, usize)> {
        set(tool("ccache", "ccache")?).arg("--zero-stats").succeed()?;
        optimised_by(set(lua.make()?).arg("--always-make").args(targets))?;
        let stats = set(tool("ccache", "ccache")?).arg("--print-stats").text()?;
        let count = |key| {
            stats.lines().find_map(|line| line.strip_prefix(key)?.trim().parse().ok()).unwrap_or(0)
        };
        Ok((count("direct_cache_hit") + count("preprocessed_cache_hit"), count("cache_miss")))
    };
    let count = files(&lua.folder, "c")?.len();
    let (first, built) = (hits_and_misses(&[])?, objects(&lua)?);
    let second = hits_and_misses(&[])?;
    ensure!(
        [first, second] == [(0, count), (count, 0)],
        "hits and misses are {first:?}, then {second:?}"
    );
    ensure!(objects(&lua)? == built, "the cache gives other objects");

    // With a byte more, the binary still runs, and is another build.
    OpenOptions::new().append(true).open(&compiler)?.write_all(b"\0")?;
    ensure!(hits_and_misses(&["lzio.o"])? == (0, 1), "another ssa-opt hits the old one's cache");
    Ok(count)
}

pub fn distcc(workspace: &Workspace) -> Result<String> {
    let compiler = install(workspace)?;
    let local = Project::lua(workspace, &compiler.display().to_string())?;
    let count = optimised_by(&mut local.make()?)?.len();

    let (state, port) = (
        workspace.new_folder("distcc")?,
        TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port(),
    );
    let _daemon = Daemon::start(&compiler, port, &state)?;
    let remote = Project::lua(workspace, &format!("distcc {}", compiler.display()))?;
    let mut make = remote.make()?;
    make.env("DISTCC_HOSTS", format!("127.0.0.1:{port}"))
        .env("DISTCC_DIR", &state)
        .env("DISTCC_FALLBACK", "0");
    // The daemon gives its own copy of each source a name, and sends back what the compiler prints.
    let remotely =
        optimised_by(&mut make)?.iter().filter(|source| source.contains("distccd_")).count();
    ensure!(count > 0 && remotely == count, "the daemon optimised {remotely} of {count} files");
    ensure!(objects(&remote)? == objects(&local)?, "the daemon makes other objects");
    Ok(format!("distccd builds Lua's {count} files, to the same objects as a local build"))
}

/// A `distccd` on the loopback address, until it is dropped.
struct Daemon(Child);

impl Daemon {
    /// It will run only `compiler`.
    fn start(compiler: &Path, port: u16, state: &Path) -> Result<Self> {
        let commands = state.join("commands");
        fs::write(&commands, format!("{}\n", compiler.display()))?;
        let mut distccd = tool("distccd", "distcc")?;
        distccd.args([
            "--daemon",
            "--no-detach",
            "--no-fork",
            "--listen=127.0.0.1",
            "--allow=127.0.0.1",
        ]);
        distccd.args([&format!("--port={port}"), "--log-stderr", "--log-level=error"]);
        distccd.env("DISTCC_CMDLIST", commands).env("SSA_OPT_VERBOSE", "1");
        let daemon = Self(distccd.stdin(Stdio::null()).stderr(Stdio::null()).spawn()?);
        let is_listening = |_| {
            std::thread::sleep(Duration::from_millis(100));
            TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok()
        };
        ensure!((0..100).any(is_listening), "{distccd:?} does not listen");
        Ok(daemon)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
