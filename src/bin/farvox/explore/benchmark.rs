//! `farvox bench`, run from the menu. It is a process of its own, so it measures just what the command does.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::Context;
use jiff::ZonedDateTime;

use super::folders;

#[derive(Default)]
pub enum Benchmark {
    #[default]
    NotRun,
    Running(Run),
    Ended {
        /// The tables that the command prints, and its error if it had one.
        text: String,
        /// The page of results.
        page: Option<PathBuf>,
    },
}

/// Dropping it ends the process.
pub struct Run {
    process: Child,
    /// Its files are this with an ending each.
    stem: PathBuf,
    /// The last line of its log.
    pub doing: String,
}

impl Benchmark {
    pub fn start(is_quick: bool, device: Option<&str>) -> anyhow::Result<Self> {
        let folder = folders::benchmarks();
        folders::create(&folder)?;
        let stem = folder.join(ZonedDateTime::now().strftime("%Y-%m-%d-%H%M%S").to_string());
        let create = |ending| {
            let path = stem.with_extension(ending);
            File::create(&path).with_context(|| format!("cannot write {}", path.display()))
        };
        let mut command =
            Command::new(std::env::current_exe().context("cannot find farvox's own program")?);
        command.arg("bench").args(is_quick.then_some("--quick"));
        command.args(device.into_iter().flat_map(|device| ["--device", device]));
        command
            .arg("--json")
            .arg(stem.with_extension("json"))
            .arg("--html")
            .arg(stem.with_extension("html"));
        command.stdin(Stdio::null()).stdout(create("txt")?).stderr(create("log")?);
        let process = command.spawn().context("cannot start the benchmark")?;
        tracing::info!("the benchmark writes to {}", stem.with_extension("*").display());
        Ok(Self::Running(Run { process, stem, doing: String::new() }))
    }

    pub fn is_running(&self) -> bool {
        matches!(self, Self::Running(_))
    }

    pub fn update(&mut self) {
        let Self::Running(run) = self else { return };
        let ended = run.process.try_wait().transpose();
        let read = |ending| fs::read_to_string(run.stem.with_extension(ending)).unwrap_or_default();
        let log = read("log");
        let Some(status) = ended else {
            return log.lines().last().unwrap_or_default().clone_into(&mut run.doing);
        };
        let mut text = read("txt");
        if !status.is_ok_and(|status| status.success()) {
            let error =
                log.rfind("error: ").map_or("the benchmark has ended early", |start| &log[start..]);
            text = format!("{error}\n{text}");
        }
        tracing::info!("the benchmark has ended");
        *self = Self::Ended {
            text,
            page: Some(run.stem.with_extension("html")).filter(|page| page.exists()),
        };
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        // Each call fails only where there is nothing left to do.
        if let Ok(None) = self.process.try_wait() {
            let _ = self.process.kill().and_then(|()| self.process.wait());
            for ending in ["txt", "log"] {
                let _ = fs::remove_file(self.stem.with_extension(ending));
            }
            tracing::info!("stopped the benchmark");
        }
    }
}
