//! `farvox doctor`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use farvox_world::Error;

use super::count;
use crate::explore::folders;
use farvox::EngineShaders;
use farvox::internal::bench::Host;
use farvox::internal::doctor::{self, Finding};
use farvox::internal::gpu::{Gpu, GpuOptions, cache_folder, list_devices};

/// Describe this machine and test its GPU, for a bug report
#[derive(clap::Args)]
#[command(
    after_help = "It exits with 1 if a kernel or a pass gives a wrong result, and names the first that does.

Examples:
  farvox doctor
  farvox doctor --device 1 --pictures report"
)]
pub struct Args {
    /// The Vulkan device, as `farvox devices` lists it [default: the fastest kind]
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,

    /// Turn on the Vulkan validation layer, and fail on any error from it
    #[arg(long)]
    validate: bool,

    /// Write what each pass drew into this folder, a PNG file for each quality
    #[arg(long, value_name = "FOLDER")]
    pictures: Option<PathBuf>,

    /// Test the shaders in this copy of farvox's shaders/ folder
    #[arg(long, value_name = "FOLDER")]
    shader_dir: Option<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    if let Some(folder) = &args.pictures {
        fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
    }
    // Each part is printed as it is known, since a broken driver may end the process.
    print_host()?;
    let options = GpuOptions { device: args.device.clone(), validate: args.validate };
    let gpu = Gpu::headless(&options)?;
    print_device(&gpu)?;

    writeln!(io::stdout(), "\nSelf-test")?;
    let shaders = args.shader_dir.as_ref().map(EngineShaders::load).transpose()?;
    let findings = doctor::examine(&gpu, &options, shaders.as_ref())?;
    let printed = write!(io::stdout(), "{}", doctor::describe(&findings));
    args.pictures.iter().try_for_each(|folder| save_pictures(&findings, folder))?;

    let faults: Vec<_> =
        findings.iter().filter_map(|it| Some((&it.subject, it.fault.as_ref()?))).collect();
    if let Some((subject, fault)) = faults.first() {
        let failed = count(faults.len() as u64, "test");
        anyhow::bail!(
            "{failed} failed. With {subject}, {fault}\nPlease report this, with all that was printed."
        );
    }
    Ok(printed?)
}

fn print_section(
    title: &str,
    rows: impl IntoIterator<Item = (&'static str, String)>,
) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "\n{title}")?;
    rows.into_iter().try_for_each(|(name, value)| writeln!(out, "  {name:<14}{value}"))
}

fn print_host() -> io::Result<()> {
    writeln!(io::stdout(), "farvox {}", env!("CARGO_PKG_VERSION"))?;
    let Host { os, cpu, threads, .. } = Host::this();
    print_section("Host", [("system", os), ("processor", format!("{cpu}, {threads} threads"))])?;
    let paths = [
        ("program", std::env::current_exe().ok()),
        ("settings", super::preferences::usual_path()),
        ("worlds", Some(folders::worlds())),
        ("shader cache", cache_folder()),
    ];
    let in_words = |path: PathBuf| {
        format!("{}{}", path.display(), if path.exists() { "" } else { " (not there)" })
    };
    print_section(
        "Paths",
        paths.map(|(name, path)| (name, path.map_or("none".to_owned(), in_words))),
    )
}

fn print_device(gpu: &Gpu) -> anyhow::Result<()> {
    let info = gpu.info();
    let facts = [
        ("name", format!("{} (device {})", info.name, info.index)),
        ("kind", format!("{}, {} MiB", info.kind.in_words(), info.memory_bytes >> 20)),
        ("driver", format!("{}, Vulkan {}", info.driver, info.vulkan)),
    ];
    let others = list_devices()?.into_iter().filter(|other| other.index != info.index);
    let others = others.map(|other| {
        ("also there", format!("{} (device {}), {}", other.name, other.index, other.driver))
    });
    print_section("Device", facts.into_iter().chain(others))?;
    Ok(print_section("Limits", gpu.limits())?)
}

fn save_pictures(findings: &[Finding], folder: &Path) -> anyhow::Result<()> {
    for (subject, contact_sheet) in
        findings.iter().filter_map(|it| Some((&it.subject, it.contact_sheet.as_ref()?)))
    {
        let path = folder.join(subject.replace(' ', "-") + ".png");
        contact_sheet.save_png(&path)?;
        tracing::info!("wrote {}", path.display());
    }
    Ok(())
}
