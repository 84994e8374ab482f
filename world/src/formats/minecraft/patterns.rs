//! Picks out blocks by their names and properties, as the tables in `materials/` do.

use serde::Deserialize;

use super::state::BlockState;

/// A block's name without its namespace, or any folders that a mod has put it in.
pub fn bare_name(state: &BlockState) -> &str {
    state.name().rsplit([':', '/']).next().unwrap_or_default()
}

/// Words, of which a name must fit one. `materials/minecraft.toml` lists their forms.
#[derive(Deserialize)]
pub struct Patterns(String);

impl Patterns {
    pub fn matches(&self, block: &str) -> bool {
        self.0.split_whitespace().any(|pattern| {
            if let Some(inner) = pattern.strip_prefix('~') {
                block.match_indices(inner).any(|(start, _)| {
                    let (before, after) = (&block[..start], &block[start + inner.len()..]);
                    (before.is_empty() || before.ends_with('_'))
                        && (after.is_empty() || after.starts_with('_'))
                })
            } else if let Some((start, end)) = pattern.split_once('*') {
                block.strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
            } else {
                block == pattern
            }
        })
    }
}

pub fn first_match<'a, T>(rules: &'a [(T, Patterns)], block: &str) -> Option<&'a T> {
    rules.iter().find(|(_, patterns)| patterns.matches(block)).map(|(value, _)| value)
}

/// Tests such as `half=top shape=straight|`, all of which must hold. The empty value fits a block that
/// lacks the property.
#[derive(Default, Deserialize)]
pub struct Condition(String);

impl Condition {
    pub fn holds(&self, state: &BlockState) -> bool {
        let mut tests = self.0.split_whitespace().filter_map(|test| test.split_once('='));
        tests.all(|(key, values)| is_among(state.get(key), values))
    }
}

/// Whether a property's value is one of `values`, which `|` separates.
pub fn is_among(value: Option<&str>, values: &str) -> bool {
    values.split('|').any(|it| it == value.unwrap_or_default())
}
