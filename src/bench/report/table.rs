//! Results laid out as tables, for the terminal, Markdown and the HTML page alike.

use std::fmt;

use super::results::Speed;

/// A titled table. The first column names each row.
#[derive(Default)]
pub struct Section {
    pub title: String,
    /// Sentences on how to read it.
    pub notes: Vec<String>,
    /// Empty for a list of facts, which has no figures to line up.
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Curves that the HTML page draws below the table.
    pub plots: Vec<Plot>,
    /// Whether it belongs in the short form, for a forum.
    pub is_headline: bool,
    /// Whether a speed is to be held against the others in its column, and not in its row.
    pub compares_rows: bool,
}

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// Drawn as a bar, to the scale of the longest that it is held against.
    pub speed: Option<Speed>,
    /// Extra text, which the HTML page shows as a tooltip.
    pub detail: Option<String>,
}

pub struct Plot {
    pub title: String,
    pub values: Vec<f64>,
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Section {
    pub fn new(title: impl Into<String>, header: impl IntoIterator<Item: Into<String>>) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { title: title.into(), header, ..Self::default() }
    }

    pub fn facts(title: &str) -> Self {
        Self { title: title.to_owned(), ..Self::default() }
    }

    pub fn row(&mut self, name: impl Into<Cell>, cells: impl IntoIterator<Item: Into<Cell>>) {
        self.rows
            .push([name.into()].into_iter().chain(cells.into_iter().map(Into::into)).collect());
    }
}

/// Three significant digits, or more where the whole part has more. There are at most four decimals.
pub fn figure(value: f64) -> String {
    let decimals = if value >= 5e-5 { (2.0 - value.log10().floor()).clamp(0.0, 4.0) } else { 0.0 };
    format!("{value:.0$}", decimals as usize)
}

pub fn mebibytes(bytes: u64) -> String {
    figure(bytes as f64 / f64::from(1 << 20))
}

/// Replaces control characters, because names come from files and must not be able to drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = self.header.iter().map(|name| printable(name)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(|c| printable(&c.text)).collect());
        let lines: Vec<Vec<String>> = [header].into_iter().chain(rows).collect();
        let width = |column: usize| {
            let cells = lines.iter().filter_map(|line| line.get(column));
            cells.map(|text| text.chars().count()).max().unwrap_or(0)
        };
        writeln!(f, "{}", printable(&self.title))?;
        for line in lines.iter().filter(|line| !line.is_empty()) {
            let cells = line.iter().enumerate().map(|(column, text)| match width(column) {
                width if column == 0 || self.header.is_empty() => format!("  {text:width$}"),
                width => format!("  {text:>width$}"),
            });
            writeln!(f, "{}", cells.collect::<String>().trim_end())?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "  {}", printable(note)))
    }
}
