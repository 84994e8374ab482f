//! What is drawn over the picture, with egui.

mod aim;
mod chooser;
mod help;
mod hud;
mod map;
mod menu;
mod meters;
mod palette;
mod panel;
mod photo;
mod tools;

use farvox::app::egui::{
    self, Align2, Color32, Context, CornerRadius, Frame, Margin, Order, ProgressBar, Stroke, Ui,
    Vec2,
};
use farvox::scene::Scene;

use super::jobs::Running;
use super::state::{Screen, State};
use chooser::Chooser;
use map::MapScreen;
use menu::Menu;
use meters::Meters;

const ACCENT: Color32 = Color32::from_rgb(255, 204, 102);
const TEXT: Color32 = Color32::from_gray(232);
const FAINT_TEXT: Color32 = Color32::from_gray(170);
const BACKDROP: Color32 = Color32::from_rgba_premultiplied(12, 14, 18, 205);
/// Behind much text, which the picture would make hard to read.
const PANEL: Color32 = Color32::from_rgba_premultiplied(15, 17, 22, 240);
const CHOSEN: Color32 = Color32::from_rgb(122, 90, 30);
const TROUBLE_BACKDROP: Color32 = Color32::from_rgba_premultiplied(96, 16, 16, 235);
/// From the window's edge, in points.
const MARGIN: f32 = 10.0;

pub struct Overlay {
    pub meters: Meters,
    pub menu: Menu,
    chooser: Chooser,
    /// Only while it is the screen.
    map: Option<MapScreen>,
    /// What the palette's names are filtered by.
    search: String,
    is_styled: bool,
}

impl Overlay {
    pub fn new(is_start_screen: bool) -> Self {
        let (meters, chooser, map, search, is_styled) = Default::default();
        Self { meters, menu: Menu::new(is_start_screen), chooser, map, search, is_styled }
    }

    /// `name` is the world's.
    pub fn show(&mut self, context: &Context, state: &mut State, scene: &Scene, name: &str) {
        if !std::mem::replace(&mut self.is_styled, true) {
            context.all_styles_mut(|style| {
                let visuals = &mut style.visuals;
                visuals.widgets.noninteractive.fg_stroke.color = TEXT;
                visuals.widgets.inactive.fg_stroke.color = TEXT;
                visuals.selection.bg_fill = CHOSEN;
                visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
                // A blinking cursor is jerky at a low frame rate.
                visuals.text_cursor.blink = false;
            });
        }
        self.map.take_if(|_| state.screen != Screen::Map);
        match state.screen {
            Screen::Menu(page) => self.menu.show(context, state, scene, page, name),
            Screen::Map => self
                .map
                .get_or_insert_with(|| MapScreen::new(context, state))
                .show(context, state, scene),
            _ if state.open.is_hidden => {}
            Screen::Photo => photo::show(context, state, scene, &self.meters),
            Screen::World => self.show_over_world(context, state, scene),
        }
        if !state.open.is_hidden {
            hud::show_notes(context, state);
        }
        self.chooser.show(context, state, &self.menu, name);
        hud::show_urgent(context, state);
    }

    fn show_over_world(&mut self, context: &Context, state: &mut State, scene: &Scene) {
        aim::show(context, state);
        hud::show(context, state, &self.meters);
        tools::show(context, state, scene);
        if state.open.panel {
            panel::show(context, state, scene, &self.meters);
        }
        if state.open.palette {
            palette::show(context, state, &mut self.search);
        }
        if state.open.help {
            help::show(context, &state.preferences.bindings);
        }
    }
}

/// Says what `job` is doing, and lets the user drop it.
pub fn show_progress(context: &Context, job: &mut Option<Running>) {
    let Some(running) = job else { return };
    let progress =
        area("job", Align2::CENTER_TOP, 110.0).order(Order::Tooltip).show(context, |ui| {
            card(ui, PANEL, |ui| {
                ui.set_width(260.0);
                ui.label(format!("{}…", running.words));
                if let Some(share) = running.task.share() {
                    ui.add(ProgressBar::new(share).desired_height(4.0).fill(ACCENT));
                }
                running.can_be_dropped && ui.button("Cancel").clicked()
            })
        });
    job.take_if(|_| progress.inner);
}

/// A place for content at a side or a corner of the window, `inset` farther from its top or bottom.
fn area(name: &str, side: Align2, inset: f32) -> egui::Area {
    let offset = -side.to_sign() * Vec2::new(MARGIN, MARGIN + inset);
    egui::Area::new(egui::Id::new(name)).anchor(side, offset).fade_in(false)
}

fn card<T>(ui: &mut Ui, fill: Color32, content: impl FnOnce(&mut Ui) -> T) -> T {
    let frame = Frame::new().fill(fill).corner_radius(CornerRadius::same(6));
    frame.inner_margin(Margin::symmetric(10, 7)).show(ui, content).inner
}
