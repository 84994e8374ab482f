//! The menu, which is also the start screen: a column of buttons, and a page beside it.

mod benchmark;
mod new_world;
mod worlds;

use std::path::PathBuf;

use farvox::app::egui::text::{CCursor, CCursorRange};
use farvox::app::egui::{
    Align, Align2, Button, Color32, Context, Key, Label, Layout, RichText, ScrollArea, Slider,
    TextEdit, TextStyle, Ui, Vec2,
};
use farvox::scene::Scene;

use super::{ACCENT, CHOSEN, FAINT_TEXT, MARGIN, PANEL, TROUBLE_BACKDROP, area, card};
use crate::explore::benchmark::Benchmark;
use crate::explore::bindings::Action;
use crate::explore::jobs::Job;
use crate::explore::messages::Trouble;
use crate::explore::state::{Page, Purpose, Screen, State};
use new_world::NewWorld;
use worlds::WorldList;

/// In points.
const COLUMN_WIDTH: f32 = 180.0;
const PAGE_WIDTH: f32 = 380.0;
/// The room that a card's frame takes, on both sides together.
const FRAME: Vec2 = Vec2::new(20.0, 14.0);

pub struct Menu {
    pub benchmark: Benchmark,
    /// Until the user first goes into a world.
    is_start_screen: bool,
    /// The page at the last frame. `None` while the menu is shut.
    shown: Option<Page>,
    /// Read when it is first shown.
    worlds: Option<WorldList>,
    new_world: NewWorld,
    /// The saved world that is being renamed, if that is not the open one, and what has been typed.
    renamed: Option<PathBuf>,
    name: String,
    /// The longest side in voxels of a file to place that has no size of its own.
    side: u32,
}

impl Menu {
    pub fn new(is_start_screen: bool) -> Self {
        let (benchmark, shown, worlds, renamed, name) = Default::default();
        Self {
            benchmark,
            is_start_screen,
            shown,
            worlds,
            new_world: NewWorld::new(),
            renamed,
            name,
            side: 128,
        }
    }

    /// Follows the benchmark, and says whether it is running. Leaving its page stops it.
    pub fn update(&mut self, state: &State) -> bool {
        if !matches!(state.screen, Screen::Menu(_)) {
            (self.is_start_screen, self.shown, self.worlds) = (false, None, None);
        }
        if self.benchmark.is_running() && state.screen != Screen::Menu(Page::Benchmark) {
            self.benchmark = Benchmark::NotRun;
        }
        self.benchmark.update();
        self.benchmark.is_running()
    }

    /// Has the saved worlds listed anew.
    pub fn forget_worlds(&mut self) {
        self.worlds = None;
    }

    pub fn placing(&self, path: PathBuf) -> Job {
        Job::Load { path, side: self.side }
    }

    /// `name` is the open world's.
    pub fn show(
        &mut self,
        context: &Context,
        state: &mut State,
        scene: &Scene,
        page: Page,
        name: &str,
    ) {
        let is_new = self.shown.replace(page) != Some(page);
        let room = context.content_rect().shrink(MARGIN).size() - FRAME;
        area("menu", Align2::LEFT_TOP, 0.0).show(context, |ui| {
            enlarge(ui);
            card(ui, PANEL, |ui| {
                ui.set_width(COLUMN_WIDTH);
                ui.set_max_height(room.y.max(40.0));
                ScrollArea::vertical().show(ui, |ui| self.column(ui, state, scene, page, name));
            });
        });

        let beside = COLUMN_WIDTH + FRAME.x + MARGIN;
        let is_wide = page == Page::Benchmark && matches!(self.benchmark, Benchmark::Ended { .. });
        let width = (room.x - beside).clamp(120.0, if is_wide { 900.0 } else { PAGE_WIDTH });
        let place = Vec2::new(MARGIN + beside, MARGIN);
        area(&format!("{page:?} {is_wide}"), Align2::LEFT_TOP, 0.0)
            .anchor(Align2::LEFT_TOP, place)
            .show(context, |ui| {
                enlarge(ui);
                card(ui, PANEL, |ui| {
                    ui.set_width(width);
                    ui.set_max_height(room.y.max(40.0));
                    if let Some(text) = state.messages.troubles.get(&Trouble::Menu) {
                        card(ui, TROUBLE_BACKDROP, |ui| {
                            ui.set_width(ui.available_width());
                            ui.colored_label(Color32::WHITE, text);
                        });
                    }
                    match page {
                        Page::Worlds => self.worlds_page(ui, state),
                        Page::New => self.new_world.show(ui, state, is_new),
                        Page::Rename => self.rename_page(ui, state, is_new),
                        Page::Place => self.place_page(ui, state),
                        Page::Benchmark => benchmark::show(ui, &mut self.benchmark, state),
                    }
                });
            });
    }

    fn column(&mut self, ui: &mut Ui, state: &mut State, scene: &Scene, page: Page, name: &str) {
        ui.label(RichText::new("farvox").size(30.0).color(Color32::WHITE));
        ui.add(Label::new(RichText::new(name).color(FAINT_TEXT)).truncate());
        ui.add_space(4.0);
        ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
            let words = if self.is_start_screen { "Enter this world" } else { "Continue" };
            let enter = Button::new(RichText::new(words).color(Color32::BLACK))
                .fill(ACCENT)
                .min_size(Vec2::Y * 34.0);
            let key = RichText::new(if page == Page::Worlds { "Enter" } else { "" })
                .color(CHOSEN)
                .size(12.0);
            if ui.add(enter.right_text(key)).clicked() {
                state.show(Screen::World);
            }

            let entry = |ui: &mut Ui,
                         state: &State,
                         words: &str,
                         action: Option<Action>,
                         own: Option<Page>| {
                let key = action
                    .map(|action| state.preferences.bindings.label(action))
                    .unwrap_or_default();
                let key = RichText::new(key).color(FAINT_TEXT).size(12.0);
                ui.add(Button::selectable(own == Some(page), words).right_text(key)).clicked()
            };
            for (words, action, own) in [
                ("Saved worlds", None, Page::Worlds),
                ("New world", Some(Action::NewWorld), Page::New),
                ("Benchmark", None, Page::Benchmark),
            ] {
                if entry(ui, state, words, action, Some(own)) {
                    state.show(Screen::Menu(own));
                }
            }
            if entry(ui, state, "Open a file…", Some(Action::OpenFile), None) {
                state.choose_file(Purpose::Open, false);
            }
            if entry(ui, state, "Open a folder…", None, None) {
                state.choose_file(Purpose::Open, true);
            }
            ui.separator();
            if entry(ui, state, "Rename", None, Some(Page::Rename)) {
                self.start_renaming(state, None, name);
            }
            for (words, action, own) in [
                ("Export…", Action::Export, None),
                ("Place a file", Action::PlaceFile, Some(Page::Place)),
                ("Map", Action::Map, None),
                ("Photograph", Action::Photo, None),
                ("Settings", Action::Panel, None),
                ("Keys", Action::Help, None),
                ("Quit", Action::Quit, None),
            ] {
                if action == Action::Panel {
                    ui.separator();
                }
                if entry(ui, state, words, Some(action), own) {
                    state.act(scene, action);
                }
            }
        });
    }

    fn worlds_page(&mut self, ui: &mut Ui, state: &mut State) {
        heading(ui, "Saved worlds");
        if let Some((path, name)) = self.worlds.get_or_insert_with(WorldList::read).show(ui, state)
        {
            self.start_renaming(state, Some(path), &name);
        }
    }

    fn start_renaming(&mut self, state: &mut State, other: Option<PathBuf>, name: &str) {
        (self.renamed, self.name, self.shown) = (other, name.to_owned(), None);
        state.show(Screen::Menu(Page::Rename));
    }

    fn rename_page(&mut self, ui: &mut Ui, state: &mut State, is_new: bool) {
        heading(ui, "Rename");
        let has_file = self.renamed.is_some() || state.world.path().is_some();
        ui.colored_label(
            FAINT_TEXT,
            if has_file { "Its file gets the same name." } else { "A name also saves this world." },
        );
        let is_entered = text_field(ui, &mut self.name, is_new);
        if ui.button("Rename").clicked() || is_entered {
            state.start(Job::Rename { other: self.renamed.clone(), name: self.name.clone() });
        }
    }

    fn place_page(&mut self, ui: &mut Ui, state: &mut State) {
        heading(ui, "Place a file");
        ui.label("Choose a model, a schematic, a mesh, a heightmap or a Minecraft save, or drop one here. It then follows the crosshair until you click.");
        ui.add(Slider::new(&mut self.side, 8..=1024).logarithmic(true).suffix(" voxels"));
        let metres = f64::from(self.side) * state.world.voxel_size().metres();
        let size = format!(
            "A mesh, a heightmap or a part of a save gets this length, which is {metres} m. Voxel files keep their size."
        );
        ui.colored_label(FAINT_TEXT, size);
        ui.horizontal(|ui| {
            for (words, is_folder) in [("Choose a file…", false), ("Choose a folder…", true)] {
                if ui.button(words).clicked() {
                    state.choose_file(Purpose::Place, is_folder);
                }
            }
        });
    }
}

/// The menu is read from farther back than the panels are.
fn enlarge(ui: &mut Ui) {
    let style = ui.style_mut();
    for text in [TextStyle::Body, TextStyle::Button] {
        style.text_styles.entry(text).and_modify(|font| font.size = 15.0);
    }
    (style.spacing.button_padding, style.spacing.item_spacing) =
        (Vec2::new(8.0, 4.0), Vec2::new(8.0, 3.0));
    style.spacing.slider_width = 200.0;
}

fn heading(ui: &mut Ui, words: &str) {
    ui.label(RichText::new(words).size(20.0).color(Color32::WHITE));
    ui.add_space(4.0);
}

/// A line to type in, which says whether Enter has ended it. On a page that `is_new`, typing replaces its text.
fn text_field(ui: &mut Ui, text: &mut String, is_new: bool) -> bool {
    let mut output = TextEdit::singleline(text).char_limit(200).show(ui);
    // A page is laid out unseen in its first frame, when nothing can take the keyboard.
    let (id, has_focus) = (output.response.id, output.response.has_focus());
    let was_waiting = ui.data(|data| data.get_temp(id.with("waits")).unwrap_or(false));
    let waits = is_new || (was_waiting && !has_focus);
    ui.data_mut(|data| data.insert_temp(id.with("waits"), waits));
    if waits {
        output.response.request_focus();
        output.state.cursor.set_char_range(Some(CCursorRange::two(
            CCursor::new(0),
            CCursor::new(text.chars().count()),
        )));
        output.state.store(ui.ctx(), id);
    }
    output.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}
