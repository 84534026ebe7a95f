//! The tasks that drive other programs.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// The root of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies within the workspace")
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.current_dir(root()).status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

pub fn ci() -> Result<()> {
    run(Command::new("bash").arg(".ci/run"))
}

fn is_installed(command: &mut Command) -> bool {
    command.arg("--version").output().is_ok_and(|output| output.status.success())
}

pub fn semver(rev: &str) -> Result<()> {
    ensure!(
        is_installed(cargo().arg("semver-checks")),
        "cargo-semver-checks is missing; get it with `cargo install --locked cargo-semver-checks`"
    );
    // Left to itself, the tool builds every dependency twice for each crate.
    let folder = root().join("target/semver");
    let release = folder.join("release");
    let archive = folder.join("release.tar");
    let _ = std::fs::remove_dir_all(&release);
    std::fs::create_dir_all(&release)?;
    run(Command::new("git").args(["archive", "--output"]).arg(&archive).arg(rev))?;
    // Fresh times make Cargo look at the files again.
    run(Command::new("tar").arg("-xmf").arg(&archive).arg("-C").arg(&release))?;

    let released = describe_libraries(&release, &folder, "released")?;
    let current = describe_libraries(root(), &folder, "current")?;
    let mut checked = 0;
    for entry in std::fs::read_dir(released)? {
        let baseline = entry?.path();
        let own = current.join(baseline.file_name().unwrap_or_default());
        // A minor release may add but not break, whatever the version numbers say.
        let mut check = cargo();
        check.args(["semver-checks", "--release-type", "minor"]);
        run(check.arg("--baseline-rustdoc").arg(&baseline).arg("--current-rustdoc").arg(own))?;
        checked += 1;
    }
    ensure!(checked > 0, "{rev} has no libraries");
    Ok(())
}

/// Writes rustdoc's JSON of a workspace's libraries to `folder/name`, which it returns.
fn describe_libraries(workspace: &Path, folder: &Path, name: &str) -> Result<PathBuf> {
    const FLAGS: &str = "-Z unstable-options --output-format json --document-private-items \
                         --document-hidden-items --cap-lints allow";
    let described = folder.join(name);
    let _ = std::fs::remove_dir_all(&described);
    std::fs::create_dir_all(&described)?;
    let mut doc = cargo();
    doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", FLAGS);
    doc.args(["doc", "--quiet", "--no-deps", "--lib", "--workspace", "--exclude", "uq-fuzz"]);
    doc.arg("--manifest-path").arg(workspace.join("Cargo.toml"));
    run(doc.args(["--features", "uq-modal/copula", "--target-dir"]).arg(folder.join("build")))?;
    for entry in std::fs::read_dir(folder.join("build/doc"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|ending| ending == "json") {
            std::fs::rename(&path, described.join(path.file_name().unwrap_or_default()))?;
        }
    }
    Ok(described)
}

pub fn bench(names: &[String]) -> Result<()> {
    let environment = root().join("target/peers");
    let python = environment.join("bin/python");
    if !python.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    run(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "-q",
        "--disable-pip-version-check",
        "-r",
        "benches/peers/requirements.txt",
    ]))?;
    let features = if is_installed(&mut Command::new("mpirun")) { "uq-cli/mpi" } else { "" };
    run(cargo().args([
        "build",
        "--release",
        "--bin",
        "uqdyn",
        "--bin",
        "uq-benches",
        "--features",
        features,
    ]))?;
    let benches = std::env::current_exe()?.with_file_name("uq-benches");
    run(Command::new(benches).args(names).env("UQDYN_PYTHON", python))
}
