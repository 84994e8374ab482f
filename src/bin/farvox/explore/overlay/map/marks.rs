//! What is drawn over the map: names, signs and the scale.

use farvox::app::egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, vec2,
};

use crate::explore::overlay::{ACCENT, BACKDROP, TEXT};

const OUTLINE: Stroke = Stroke { width: 1.5, color: Color32::from_gray(16) };
const BUILT: Color32 = Color32::from_rgb(255, 90, 200);

pub fn village(painter: &Painter, at: Pos2) {
    let house =
        [vec2(-4.5, 5.0), vec2(-4.5, -1.0), vec2(0.0, -6.0), vec2(4.5, -1.0), vec2(4.5, 5.0)];
    painter.add(Shape::convex_polygon(
        house.map(|corner| at + corner).to_vec(),
        Color32::WHITE,
        OUTLINE,
    ));
}

pub fn built(painter: &Painter, place: Rect) {
    let place = place.union(Rect::from_center_size(place.center(), Vec2::splat(10.0)));
    for stroke in [Stroke { width: 4.0, ..OUTLINE }, Stroke::new(2.0, BUILT)] {
        painter.rect_stroke(place, 1.0, stroke, StrokeKind::Middle);
    }
}

pub fn bookmark(painter: &Painter, at: Pos2, name: &str) {
    painter.circle(at, 5.0, ACCENT, OUTLINE);
    if !name.is_empty() {
        label(painter, at + vec2(12.0, 0.0), Align2::LEFT_CENTER, name);
    }
}

/// An arrow that points along `heading`.
pub fn player(painter: &Painter, at: Pos2, heading: Vec2) {
    let (ahead, aside) = (heading.normalized(), heading.normalized().rot90());
    let corners =
        [at + 10.0 * ahead, at - 7.0 * ahead - 6.0 * aside, at - 7.0 * ahead + 6.0 * aside];
    painter.add(Shape::convex_polygon(
        corners.to_vec(),
        Color32::from_rgb(235, 60, 50),
        Stroke::new(1.5, Color32::WHITE),
    ));
}

/// Says what the signs mean.
pub fn legend(ui: &mut Ui) {
    let frame: fn(&Painter, Pos2) = |painter, at| built(painter, Rect::from_pos(at));
    let signs = [("Village", village as _), ("Built by you", frame)];
    ui.horizontal(|ui| {
        for (name, sign) in signs {
            let (_, place) = ui.allocate_space(Vec2::splat(12.0));
            sign(ui.painter(), place.center());
            ui.label(name);
        }
    });
}

pub fn label(painter: &Painter, at: Pos2, side: Align2, words: &str) {
    let text = painter.layout_no_wrap(words.to_owned(), FontId::proportional(13.0), TEXT);
    let place = side.anchor_size(at, text.size());
    painter.rect_filled(place.expand2(vec2(5.0, 2.0)), 4.0, BACKDROP);
    painter.galley(place.min, text, TEXT);
}

/// A bar of a round length, which ends at `end`.
pub fn scale(painter: &Painter, end: Pos2, metres_per_point: f64) {
    let most = 160.0 * metres_per_point;
    let power = 10_f64.powf(most.log10().floor());
    let metres =
        [5.0, 2.0].map(|it| it * power).into_iter().find(|&it| it <= most).unwrap_or(power);
    let bar = Rect::from_min_max(end - vec2((metres / metres_per_point) as f32, 4.0), end);
    painter.rect(bar, 0.0, Color32::WHITE, OUTLINE, StrokeKind::Outside);
    let words =
        if metres < 1000.0 { format!("{metres} m") } else { format!("{} km", metres / 1000.0) };
    label(painter, bar.center_top() - vec2(0.0, 7.0), Align2::CENTER_BOTTOM, &words);
}
