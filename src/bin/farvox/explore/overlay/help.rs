//! The list of keys, as they are bound.

use farvox::app::egui::{Align2, Context, Grid, Order, RichText, ScrollArea, TextWrapMode, Ui};

use super::{ACCENT, BACKDROP, MARGIN, area, card};
use crate::explore::bindings::{Bindings, Entry, GROUPS};

pub fn show(context: &Context, bindings: &Bindings) {
    let room = context.content_rect().shrink(3.0 * MARGIN).size();
    let help = area("help", Align2::CENTER_CENTER, 0.0).order(Order::Foreground);
    help.show(context, |ui| {
        ui.set_max_size(room);
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        let [moving, building, copying, picture, window] = GROUPS;
        card(ui, BACKDROP, |ui| {
            ScrollArea::both().show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    for column in [&[moving, picture][..], &[building, copying], &[window]] {
                        ui.vertical(|ui| {
                            Grid::new(column[0].0).spacing([16.0, 0.0]).show(ui, |ui| {
                                column
                                    .iter()
                                    .for_each(|(title, keys)| group(ui, title, keys, bindings));
                            })
                        });
                        ui.add_space(8.0);
                    }
                })
            })
        });
    });
}

fn group(ui: &mut Ui, title: &str, entries: &[Entry], bindings: &Bindings) {
    ui.label(RichText::new(title).size(16.0).strong());
    ui.end_row();
    let mut row = |keys: &str, words: &str| {
        ui.colored_label(ACCENT, keys);
        ui.label(words);
        ui.end_row();
    };
    if title == GROUPS[0].0 {
        row("Mouse", "Look");
        row("Wheel", "Flying speed");
    }
    for together in entries.chunk_by(|_, next| next.words.is_empty()) {
        let keys: Vec<String> = together.iter().map(|entry| bindings.label(entry.action)).collect();
        match &keys[..] {
            [first, _, _, _, .., last] => row(&format!("{first} to {last}"), together[0].words),
            few => row(&few.join(", "), together[0].words),
        }
    }
    ui.end_row();
}
