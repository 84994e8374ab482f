//! Well-known text, the nested lists in which coordinate systems are written: `NAME[value, ...]`.
//!
//! The parser of `epsg-utils` takes only version 2, but `.prj` files are in version 1 or in ESRI's
//! dialect of it. All three share this syntax.

const MAX_DEPTH: usize = 32;

#[derive(Debug, Default)]
pub struct Node<'a> {
    pub name: &'a str,
    /// Its texts, numbers and bare words, in order.
    pub values: Vec<&'a str>,
    pub children: Vec<Self>,
}

impl<'a> Node<'a> {
    /// A nameless node that holds all that is in `text`. `None` if its brackets do not match.
    pub fn parse(mut text: &'a str) -> Option<Self> {
        let mut open = vec![Self::default()];
        while !text.is_empty() {
            let (word, rest) =
                text.split_at(text.find([',', '"', '[', ']', '(', ')']).unwrap_or(text.len()));
            let (word, sign) = (word.trim(), rest.chars().next());
            text = rest.get(1..).unwrap_or_default();
            if matches!(sign, Some('[' | '(')) {
                open.push(Self { name: word, ..Self::default() });
                if open.len() > MAX_DEPTH {
                    return None;
                }
                continue;
            }
            open.last_mut()?.values.extend(Some(word).filter(|word| !word.is_empty()));
            if sign == Some('"') {
                let (quoted, rest) = text.split_once('"')?;
                open.last_mut()?.values.push(quoted);
                text = rest;
            } else if matches!(sign, Some(']' | ')')) {
                let closed = open.pop()?;
                open.last_mut()?.children.push(closed);
            }
        }
        open.pop().filter(|_| open.is_empty())
    }

    pub fn is(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.name.eq_ignore_ascii_case(name))
    }

    /// Its own children that have one of these names.
    pub fn all(&self, names: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is(names))
    }

    /// The first node at any depth that has one of these names.
    pub fn find(&self, names: &[&str]) -> Option<&Self> {
        self.children
            .iter()
            .find_map(|child| if child.is(names) { Some(child) } else { child.find(names) })
    }

    /// Its first value in lower case, which is what it is called.
    pub fn label(&self) -> String {
        self.values.first().map(|label| label.to_ascii_lowercase()).unwrap_or_default()
    }

    /// Its second value, which for a unit or a parameter is its size.
    pub fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn has_value(&self, word: &str) -> bool {
        self.values.iter().any(|value| value.eq_ignore_ascii_case(word))
    }
}
