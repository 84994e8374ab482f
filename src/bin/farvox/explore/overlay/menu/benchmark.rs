//! The page that runs the benchmark and shows its results.

use farvox::app::egui::{Label, RichText, ScrollArea, Ui};

use super::heading;
use crate::explore::benchmark::Benchmark;
use crate::explore::messages::Trouble;
use crate::explore::overlay::FAINT_TEXT;
use crate::explore::state::State;

pub fn show(ui: &mut Ui, benchmark: &mut Benchmark, state: &mut State) {
    heading(ui, "Benchmark");
    if let Benchmark::Running(run) = benchmark {
        ui.label("It is running. The window rests meanwhile, to leave it the machine.");
        ui.add(Label::new(RichText::new(&run.doing).color(FAINT_TEXT)).truncate());
        if ui.button("Stop").clicked() {
            *benchmark = Benchmark::NotRun;
        }
        return;
    }
    ui.horizontal(|ui| {
        for (words, is_quick) in [("Quick run", true), ("Full run", false)] {
            if ui.button(words).clicked() {
                match Benchmark::start(is_quick, state.settings.device.as_deref()) {
                    Ok(started) => *benchmark = started,
                    Err(error) => state.messages.report(Trouble::Menu, format!("{error:#}")),
                }
            }
        }
        if let Benchmark::Ended { page: Some(page), .. } = benchmark
            && ui
                .button("Open the page in a browser")
                .on_hover_text(page.display().to_string())
                .clicked()
            && let Err(error) = open::that_detached(&page)
        {
            state.messages.report(
                Trouble::Menu,
                format!("cannot start a browser for {}: {error}", page.display()),
            );
        }
    });
    match benchmark {
        Benchmark::Ended { text, .. } => {
            ScrollArea::both()
                .show(ui, |ui| ui.add(Label::new(RichText::new(&*text).monospace()).extend()));
        }
        _ => {
            ui.label("It finds which way of tracing voxels is fastest on this GPU, and times whole frames.");
            ui.colored_label(
                FAINT_TEXT,
                "The quick run takes a minute or two. Only a full one gives figures to compare.",
            );
        }
    }
}
