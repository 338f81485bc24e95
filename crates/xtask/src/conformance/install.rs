//! Both ways to install give a binary that works away from the checkout.

use std::ffi::OsStr;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::tools::{Run, tool};
use crate::workspace::{Workspace, cargo, files};

pub fn both_ways(workspace: &Workspace) -> Result<String> {
    let url = format!("file://{}", workspace.root.display());
    install(workspace, "from-git", ["--locked", "--git", &url, "ssa-opt"])?;

    // The packages name each other by version, so cargo is told where the unpublished ones are.
    let (target, unpacked) = (workspace.scratch("packaged"), workspace.scratch("unpacked"));
    cargo()
        .current_dir(&workspace.root)
        .args(["package", "--workspace", "--no-verify", "--allow-dirty", "--target-dir"])
        .arg(&target)
        .succeed()?;
    std::fs::create_dir(&unpacked)?;
    let (version, mut args) = (env!("CARGO_PKG_VERSION"), Vec::new());
    for archive in files(&target.join("package"), "crate")?
        .into_iter()
        .filter(|archive| archive.parent() == Some(&target.join("package")))
    {
        tool("tar", "tar")?.arg("-xf").arg(&archive).arg("-C").arg(&unpacked).succeed()?;
        let folder = unpacked.join(archive.file_stem().context("the archive has no name")?);
        match folder
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(version)?.strip_suffix('-'))
        {
            Some("ssa-opt") => args.push(format!("--path={}", folder.display())),
            Some("xtask" | "ssa-opt-testkit" | "ssa-opt-fuzz" | "ssa-opt-rivals") | None => {}
            Some(name) => args.push(format!("--config=patch.crates-io.{name}.path={folder:?}")),
        }
    }
    install(workspace, "from-packages", args)?;
    Ok("installs from git and from the packages both run the main job".to_owned())
}

fn install(
    workspace: &Workspace,
    name: &str,
    source: impl IntoIterator<Item: AsRef<OsStr>>,
) -> Result<()> {
    let root = workspace.scratch(name);
    std::fs::create_dir(&root)?;
    cargo()
        .current_dir(&root)
        .args(["install", "--root", "."])
        .args(source)
        .env("CARGO_TARGET_DIR", workspace.scratch("build"))
        .succeed()?;
    std::fs::copy(workspace.testdata("examples/sccp-loop.ir"), root.join("in.ir"))?;
    Command::new(root.join("bin/ssa-opt"))
        .current_dir(&root)
        .args(["in.ir", "-o", "out.ir"])
        .succeed()?;
    ensure!(
        std::fs::read_to_string(root.join("out.ir"))?.contains("print 6, j.3"),
        "the binary {name} gives a wrong result"
    );
    Ok(())
}
