//! The chief tables as Markdown, to paste into a forum or an issue.

use super::table::{Section, printable};

pub fn markdown(title: &str, sections: &[Section]) -> String {
    // A run of only the shaders or the edits has no headline table, and then all that it has is wanted.
    let is_short = sections.iter().any(|section| section.is_headline && !section.header.is_empty());
    let chosen = sections.iter().filter(|section| section.is_headline || !is_short);
    format!("### {}\n{}", escape(title), chosen.map(section).collect::<String>())
}

fn section(Section { title, notes, header, rows, .. }: &Section) -> String {
    let rows = rows.iter().map(|row| row.iter().map(|cell| escape(&cell.text)).collect::<Vec<_>>());
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let body: String = if header.is_empty() {
        rows.map(|cells| format!("- {}\n", cells.join(": "))).collect()
    } else {
        let names = header.iter().map(|name| escape(name)).collect();
        let rule =
            (0..header.len()).map(|column| if column == 0 { ":--" } else { "--:" }.to_owned());
        [names, rule.collect()].into_iter().chain(rows).map(line).collect()
    };
    let notes =
        if notes.is_empty() { String::new() } else { format!("\n{}\n", escape(&notes.join(" "))) };
    format!("\n**{}**\n\n{body}{notes}", escape(title))
}

/// Names come from files and drivers, and must not be able to end a cell or add markup.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for letter in printable(text).chars() {
        match letter {
            '<' => escaped += "&lt;",
            '&' => escaped += "&amp;",
            '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '~' | '#' => escaped.extend(['\\', letter]),
            _ => escaped.push(letter),
        }
    }
    escaped
}
