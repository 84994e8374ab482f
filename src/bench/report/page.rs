//! One HTML page that needs no other file, no script and no network.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::pictures::{HEAT, Png, ScenePictures};
use super::results::Speed;
use super::table::{Cell, Plot, Section, figure};

const STYLE: &str = include_str!("page.css");

pub fn page(title: &str, sections: &[Section], pictures: &[ScenePictures]) -> String {
    let title = escape(title);
    let sections: String = sections.iter().map(section).collect();
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n\
         <p>Only a kernel whose rays agreed with the CPU reference has a speed. A bar shows the \
         median frame, and is green for the fastest of those that it is held against. The line on it \
         runs from p5 to p95.</p>\n\
         {sections}{}</html>\n",
        gallery(pictures)
    )
}

/// Everything that is not this module's own markup goes through here.
fn escape(text: &str) -> String {
    let entities = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;")];
    entities.iter().fold(text.to_owned(), |text, (sign, entity)| text.replace(sign, entity))
}

/// Escapes the text of a cell, and lets a name such as `distances+prepass` wrap at its sign.
fn breakable(text: &str) -> String {
    escape(text).replace('+', "<wbr>+")
}

fn section(section: &Section) -> String {
    let Section { title, notes, header, rows, plots, .. } = section;
    let is_chart = rows.iter().flatten().any(|cell| cell.speed.is_some());
    let class = match (header.is_empty(), is_chart) {
        (true, _) => "facts",
        (_, true) if section.compares_rows => "ranking",
        (_, true) => "chart",
        _ => "figures",
    };
    let columns = header.len();
    let header: String = header.iter().map(|name| format!("<th>{}", breakable(name))).collect();
    let rows: String = rows.iter().map(|cells| row(section, cells)).collect();
    let notes = if notes.is_empty() {
        String::new()
    } else {
        format!("<p>{}</p>\n", escape(&notes.join(" ")))
    };
    let plots: String = plots.iter().map(plot).collect();
    format!(
        "<section>\n<h2>{}</h2>\n<div class=\"scroll\"><table class=\"{class}\" style=\"--columns:{columns}\">\n\
         <thead><tr>{header}<tbody>\n{rows}</table></div>\n{notes}{plots}</section>\n",
        escape(title)
    )
}

fn row(section: &Section, cells: &[Cell]) -> String {
    let html = cells.iter().enumerate().map(|(column, Cell { text, speed, detail })| {
        let rivals: Vec<Speed> = match section.compares_rows {
            true => section.rows.iter().filter_map(|row| row.get(column)?.speed).collect(),
            false => cells.iter().filter_map(|cell| cell.speed).collect(),
        };
        let bar = speed.map(|speed| bar(speed, &rivals));
        let hint = detail.as_ref().map(|detail| format!(" title=\"{}\"", escape(detail)));
        format!("<td{}>{}{}", hint.unwrap_or_default(), breakable(text), bar.unwrap_or_default())
    });
    format!("<tr>{}\n", html.collect::<String>())
}

/// `rivals` has `speed` among them.
fn bar(speed: Speed, rivals: &[Speed]) -> String {
    let longest = rivals.iter().map(|rival| rival.high).fold(0.0, f64::max);
    let [median, low, high] = [speed.median, speed.low, speed.high].map(|value| value / longest);
    let is_best = rivals.len() > 1 && rivals.iter().all(|rival| rival.median <= speed.median);
    format!(
        "<div class=\"bar{}\" style=\"--median:{median:.3};--low:{low:.3};--high:{high:.3}\"></div>",
        if is_best { " best" } else { "" }
    )
}

fn plot(Plot { title, values }: &Plot) -> String {
    let top = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let points = values.iter().enumerate().map(|(x, y)| format!("{x},{:.3} ", 1.0 - y / top));
    format!(
        "<figure class=\"plot\"><svg viewBox=\"0 -0.05 {} 1.05\" preserveAspectRatio=\"none\">\
         <polyline points=\"{}\"/></svg><figcaption>{}, from 0 to {}</figcaption></figure>\n",
        values.len().max(2) - 1,
        points.collect::<String>(),
        escape(title),
        figure(top)
    )
}

fn gallery(pictures: &[ScenePictures]) -> String {
    if pictures.is_empty() {
        return String::new();
    }
    let stops = HEAT.map(|[r, g, b]| format!("rgb({r} {g} {b})")).join(",");
    let labels: String =
        (0..HEAT.len()).map(|n| format!("<span>{}</span>", 1 << (2 * n))).collect();
    let scenes = pictures.iter().map(|ScenePictures { scene, thumbnails, heat_maps }| {
        let thumbnails: String = thumbnails.iter().map(|(pose, png)| picture(pose, png)).collect();
        let heat_maps: String = heat_maps.iter().map(|(kernel, png)| picture(kernel, png)).collect();
        format!(
            "<h3>{}</h3>\n<div class=\"poses\">{thumbnails}</div>\n<div class=\"heat\">{heat_maps}</div>\n",
            escape(scene)
        )
    });
    format!(
        "<section>\n<h2>Poses, and the steps of each primary ray from the first</h2>\n\
         <div class=\"scale\" style=\"--stops:{stops}\">{labels}</div>\n{}</section>\n",
        scenes.collect::<String>()
    )
}

fn picture(caption: &str, png: &Png) -> String {
    let (caption, data) = (escape(caption), BASE64_STANDARD.encode(png));
    format!(
        "<figure><img alt=\"{caption}\" src=\"data:image/png;base64,{data}\">\
         <figcaption>{caption}</figcaption></figure>"
    )
}
