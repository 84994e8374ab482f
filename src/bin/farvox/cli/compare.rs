//! `farvox compare`, and the output that it shares with `farvox bench`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::output::{check_report, write_report};
use farvox::internal::bench::{self, Named, Report, ScenePictures, Section};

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

    /// Print only the chief tables, as Markdown to paste into a forum
    #[arg(long)]
    markdown: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    check_report(args.html.as_deref(), "html")?;
    let read = |path: &PathBuf| Ok((path.display().to_string(), Report::read(path)?));
    let reports: Vec<Named> = args.files.iter().map(read).collect::<anyhow::Result<_>>()?;
    show(
        "farvox results compared",
        &bench::compare(&reports)?,
        &[],
        args.html.as_deref(),
        args.markdown,
    )
}

/// Writes the page, if one is wanted, and prints the tables.
pub fn show(
    title: &str,
    sections: &[Section],
    pictures: &[ScenePictures],
    html: Option<&Path>,
    as_markdown: bool,
) -> anyhow::Result<()> {
    if let Some(path) = html {
        write_report(path, &bench::page(title, sections, pictures))?;
    }
    if as_markdown {
        return Ok(write!(io::stdout(), "{}", bench::markdown(title, sections))?);
    }
    let tables: Vec<String> = sections.iter().map(Section::to_string).collect();
    Ok(write!(io::stdout(), "{}", tables.join("\n"))?)
}
