//! `farvox compare`, and the output that it shares with `farvox bench`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use crate::bench::{self, Named, Report, ScenePictures, Section};

/// Put benchmark results from several devices or versions side by side
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farvox compare before.json after.json
  farvox compare laptop.json desktop.json server.json --html all.html")]
pub struct Args {
    /// Files from `farvox bench --json`. Each is measured against the first
    #[arg(value_name = "RESULTS.json", required = true, num_args = 2..)]
    files: Vec<PathBuf>,

    /// Write the comparison as one page, with charts
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    check_writable(args.html.as_deref(), "html")?;
    let read = |path: &PathBuf| Ok((path.display().to_string(), Report::read(path)?));
    let reports: Vec<Named> = args.files.iter().map(read).collect::<anyhow::Result<_>>()?;
    show("farvox results compared", &bench::compare(&reports)?, &[], args.html.as_deref())
}

/// Writes the page, if one is wanted, and prints the tables.
pub fn show(
    title: &str,
    sections: &[Section],
    pictures: &[ScenePictures],
    html: Option<&Path>,
) -> anyhow::Result<()> {
    if let Some(path) = html {
        write_file(path, &bench::page(title, sections, pictures))?;
    }
    let tables: Vec<String> = sections.iter().map(Section::to_string).collect();
    Ok(write!(io::stdout(), "{}", tables.join("\n"))?)
}

/// Finds a mistyped path before a long run, not after it. `bench --json castle.vox` must not cost a
/// model, so a file with any other `extension` is not written over.
pub fn check_writable(path: Option<&Path>, extension: &str) -> anyhow::Result<()> {
    let Some(path) = path else { return Ok(()) };
    let holds_something = fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() > 0);
    ensure!(
        !holds_something || path.extension().is_none_or(|own| own.eq_ignore_ascii_case(extension)),
        "{} exists and is not a .{extension} file: give --{extension} another name",
        path.display()
    );
    ensure!(!path.is_dir(), "cannot write {}: it is a folder, so name a file", path.display());
    let folder = path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
    if !path.exists() {
        tempfile::tempfile_in(folder)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

pub fn write_file(path: &Path, text: &str) -> anyhow::Result<()> {
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))?;
    tracing::info!("Wrote {}", path.display());
    Ok(())
}
