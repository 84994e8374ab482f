//! The map: its view, what a click does, and its list of bookmarks.

mod atlas;
mod marks;

use std::ops::RangeInclusive;

use farvox::app::egui::{
    self, Align2, Color32, Context, Key, Order, Painter, Pos2, Rect, Response, RichText,
    ScrollArea, Sense, TextEdit, Ui, Vec2, pos2, vec2,
};
use farvox::glam::{DVec2, DVec3, Vec3Swizzles};
use farvox::scene::Scene;
use farvox::world::{Bookmark, Viewpoint};

use super::{ACCENT, FAINT_TEXT, MARGIN, PANEL, area, card};
use crate::explore::bindings::Action;
use crate::explore::go_to;
use crate::explore::player::Travel;
use crate::explore::state::{Screen, State};
use atlas::{Area, Atlas};

/// The metres across the window: from a few houses to as far as the eye can be made to see.
const WIDTHS: RangeInclusive<f64> = 32.0..=262_144.0;
const FIRST_WIDTH: f64 = 2048.0;
/// Scrolling by this many points doubles the scale.
const POINTS_TO_DOUBLE: f64 = 80.0;
/// A click within this many points of a bookmark is on it.
const BOOKMARK_REACH: f32 = 9.0;
const PAPER: Color32 = Color32::from_rgb(24, 28, 36);

pub struct MapScreen {
    atlas: Atlas,
    /// X and Z of the window's middle, and its width. All are in metres.
    middle: DVec2,
    width: f64,
    screen: Rect,
}

impl MapScreen {
    pub fn new(context: &Context, state: &State) -> Self {
        let (screen, size) = (context.content_rect(), state.world.voxel_size());
        let mut map = Self {
            atlas: Atlas::new(&state.world),
            middle: state.player.viewpoint().position.xz(),
            width: FIRST_WIDTH,
            screen,
        };
        // A finite world is shown whole, if that is no wider.
        if let Some([min, max]) = state
            .world
            .bounds()
            .map(|bounds| [bounds.min, bounds.max].map(|corner| size.to_metres(corner.as_dvec3())))
        {
            let sides = (max - min).xz() * DVec2::new(1.0, screen.aspect_ratio().into());
            if sides.max_element() < FIRST_WIDTH {
                (map.middle, map.width) =
                    ((min + max).xz() / 2.0, (1.6 * sides.max_element()).max(*WIDTHS.start()));
            }
        }
        map
    }

    fn metres_per_point(&self) -> f64 {
        self.width / f64::from(self.screen.width().max(1.0))
    }

    fn to_world(&self, point: Pos2) -> DVec2 {
        let offset = point - self.screen.center();
        self.middle + DVec2::new(offset.x.into(), offset.y.into()) * self.metres_per_point()
    }

    fn to_screen(&self, place: DVec2) -> Pos2 {
        self.screen.center()
            + Vec2::from(((place - self.middle) / self.metres_per_point()).as_vec2().to_array())
    }

    fn rect_of(&self, [min, max]: Area) -> Rect {
        Rect::from_min_max(self.to_screen(min), self.to_screen(max))
    }

    /// Keeps the place under `point` there.
    fn zoom(&mut self, doublings: f64, point: Pos2) {
        let place = self.to_world(point);
        self.width = (self.width / doublings.exp2()).clamp(*WIDTHS.start(), *WIDTHS.end());
        self.middle += place - self.to_world(point);
    }

    pub fn show(&mut self, context: &Context, state: &mut State, scene: &Scene) {
        self.screen = context.content_rect();
        let bookmarks = state.world.bookmarks();
        egui::Area::new("map".into()).fixed_pos(self.screen.min).fade_in(false).show(
            context,
            |ui| {
                let (response, painter) =
                    ui.allocate_painter(self.screen.size(), Sense::click_and_drag());
                self.steer(ui, &response);
                self.paint(&painter, state, &bookmarks, response.hover_pos());
                if let Some(point) = response.interact_pointer_pos() {
                    if response.clicked() {
                        self.go_to(point, state, scene, &bookmarks);
                    } else if response.secondary_clicked() {
                        self.bookmark(point, state);
                    }
                }
            },
        );
        area("map list", Align2::LEFT_TOP, 0.0).order(Order::Foreground).show(context, |ui| {
            card(ui, PANEL, |ui| {
                ui.set_width(190.0);
                ui.set_max_height((self.screen.height() - 4.0 * MARGIN).max(40.0));
                self.list(ui, state, scene, bookmarks);
            });
        });
    }

    fn steer(&mut self, ui: &Ui, response: &Response) {
        self.middle = self.to_world(self.screen.center() - response.drag_delta());
        if let Some(point) = response.hover_pos() {
            let (scroll, pinch) =
                ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()));
            self.zoom(f64::from(scroll) / POINTS_TO_DOUBLE + f64::from(pinch).log2(), point);
        }
        if !ui.ctx().egui_wants_keyboard_input() {
            let presses = |key| ui.input(|input| input.num_presses(key)) as f64;
            self.zoom(
                presses(Key::Plus) + presses(Key::Equals) - presses(Key::Minus),
                self.screen.center(),
            );
            let way = DVec2::new(
                presses(Key::ArrowRight) - presses(Key::ArrowLeft),
                presses(Key::ArrowDown) - presses(Key::ArrowUp),
            );
            self.middle += way * self.width / 8.0;
        }
    }

    fn paint(
        &mut self,
        painter: &Painter,
        state: &State,
        bookmarks: &[Bookmark],
        pointer: Option<Pos2>,
    ) {
        let view = [self.screen.min, self.screen.max].map(|corner| self.to_world(corner));
        let pixel = self.metres_per_point() / f64::from(painter.pixels_per_point());
        self.atlas.follow(painter.ctx(), view, pixel);

        painter.rect_filled(self.screen, 0.0, PAPER);
        let (sheets, whole) =
            (self.atlas.sheets(view, pixel), Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)));
        for sheet in &sheets {
            painter.image(sheet.texture.id(), self.rect_of(sheet.corners), whole, Color32::WHITE);
        }
        for &area in sheets.first().iter().flat_map(|sheet| &sheet.built) {
            marks::built(painter, self.rect_of(area));
        }
        // From close by the houses speak for themselves.
        for &village in self.atlas.villages(view).iter().filter(|_| self.metres_per_point() > 0.4) {
            marks::village(painter, self.to_screen(village));
        }
        for bookmark in bookmarks {
            let at = self.to_screen(bookmark.viewpoint.position.xz());
            if self.screen.contains(at) {
                marks::bookmark(painter, at, &bookmark.name);
            }
        }
        let camera = state.player.camera();
        let heading = camera.right().xz().perp().as_vec2();
        marks::player(
            painter,
            self.to_screen(camera.position().xz()),
            -Vec2::from(heading.to_array()),
        );

        marks::scale(painter, self.screen.max - Vec2::splat(2.0 * MARGIN), self.metres_per_point());
        let place = pointer
            .map(|point| self.to_world(point))
            .map(|DVec2 { x, y }| format!("X {x:.0}, Z {y:.0}"));
        let words = [
            self.atlas.is_busy().then(|| "drawing…".to_owned()),
            place,
            Some("north is up".to_owned()),
        ];
        let words = self
            .atlas
            .failure
            .clone()
            .unwrap_or_else(|| Vec::from_iter(words.into_iter().flatten()).join("  ·  "));
        marks::label(
            painter,
            self.screen.right_top() + vec2(-1.5, 1.5) * MARGIN,
            Align2::RIGHT_TOP,
            &words,
        );
    }

    fn go_to(&self, point: Pos2, state: &mut State, scene: &Scene, bookmarks: &[Bookmark]) {
        let is_hit = |it: &&Bookmark| {
            self.to_screen(it.viewpoint.position.xz()).distance(point) < BOOKMARK_REACH
        };
        let was_walking = state.player.travel() == Travel::Walking;
        match (bookmarks.iter().find(is_hit), self.above(point, state)) {
            (Some(bookmark), _) => state.go_to_view(scene, bookmark.viewpoint),
            (None, Ok(eye)) => {
                state.jump_to(eye);
                state.set_travel(scene, if was_walking { Travel::Walking } else { Travel::Flying });
            }
            (None, Err(error)) => return state.messages.warn(error),
        }
        state.show(Screen::World);
    }

    fn above(&self, point: Pos2, state: &State) -> anyhow::Result<DVec3> {
        go_to::above(self.to_world(point), state.player.viewpoint().position, &state.world)
    }

    /// Adds one above the ground at `point`, which looks north and a little down.
    fn bookmark(&self, point: Pos2, state: &mut State) {
        match self.above(point, state) {
            Ok(position) => state.add_bookmark(Viewpoint {
                position,
                look_at: position + DVec3::new(0.0, -30.0, -100.0),
            }),
            Err(error) => state.messages.warn(error),
        }
    }

    fn list(&mut self, ui: &mut Ui, state: &mut State, scene: &Scene, bookmarks: Vec<Bookmark>) {
        let [close, add] =
            [Action::Map, Action::Bookmark].map(|it| state.preferences.bindings.label(it));
        ui.horizontal(|ui| {
            ui.label(RichText::new("Map").size(16.0).strong());
            for (sign, doublings) in [(" + ", 1.0), (" − ", -1.0)] {
                if ui.button(sign).clicked() {
                    self.zoom(doublings, self.screen.center());
                }
            }
            if ui.button(("Close", RichText::new(close).color(ACCENT))).clicked() {
                state.show(Screen::World);
            }
        });
        ui.colored_label(FAINT_TEXT, "Drag to move, and scroll to zoom. Click to go there, or right-click to add a bookmark.");
        marks::legend(ui);
        ui.separator();
        if ui.button(("Bookmark where I am", RichText::new(add).color(ACCENT))).clicked() {
            state.act(scene, Action::Bookmark);
        }
        ScrollArea::vertical().show_rows(
            ui,
            ui.spacing().interact_size.y,
            bookmarks.len(),
            |ui, shown| {
                for index in shown {
                    ui.push_id(index, |ui| {
                        ui.horizontal(|ui| bookmark_row(ui, state, scene, index, &bookmarks[index]))
                    });
                }
            },
        );
    }
}

fn bookmark_row(ui: &mut Ui, state: &mut State, scene: &Scene, index: usize, bookmark: &Bookmark) {
    let mut name = bookmark.name.clone();
    let field = ui.add(
        TextEdit::singleline(&mut name).char_limit(Bookmark::MAX_NAME_LENGTH).desired_width(112.0),
    );
    let goes = ui.button("Go").clicked();
    // It takes a second click, since it cannot be undone.
    let removes = ui.menu_button("×", |ui| ui.button("Remove it").clicked()).inner == Some(true);
    if field.changed() {
        change_bookmarks(state, |all| {
            all.get_mut(index).into_iter().for_each(|it| it.name.clone_from(&name))
        });
    } else if goes {
        state.go_to_view(scene, bookmark.viewpoint);
        state.show(Screen::World);
    } else if removes {
        change_bookmarks(state, |all| drop(all.remove(index)));
    }
}

fn change_bookmarks(state: &mut State, change: impl FnOnce(&mut Vec<Bookmark>)) {
    let mut bookmarks = state.world.bookmarks();
    change(&mut bookmarks);
    if let Err(error) = state.world.set_bookmarks(bookmarks) {
        state.messages.warn(error);
    }
}
