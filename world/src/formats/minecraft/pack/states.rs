//! A pack's block state files, which say what models a block is made of, and how those are turned.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::assets::Assets;
use crate::formats::minecraft::blocks::usual_values;
use crate::formats::minecraft::state::BlockState;

/// Blocks that the game has renamed. A pack may have either name.
const RENAMED: [[&str; 2]; 5] = [
    ["grass", "short_grass"],
    ["grass_path", "dirt_path"],
    ["chain", "iron_chain"],
    ["sign", "oak_sign"],
    ["wall_sign", "oak_wall_sign"],
];

#[derive(Deserialize)]
struct StateFile {
    /// By tests such as `facing=east,half=top`.
    #[serde(default)]
    variants: BTreeMap<String, Choices>,
    #[serde(default)]
    multipart: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    when: Option<Value>,
    apply: Choices,
}

/// From a list the game picks by chance at each place. A material has one look, so it takes the first.
#[derive(Deserialize)]
#[serde(untagged)]
enum Choices {
    One(Choice),
    Several(Vec<Choice>),
}

/// A model, and the degrees by which it is turned clockwise about each axis.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Choice {
    pub model: String,
    pub x: f32,
    pub y: f32,
    pub z: f32,
    pub uvlock: bool,
}

impl Choices {
    fn first(&self) -> Option<Choice> {
        match self {
            Self::One(choice) => Some(choice.clone()),
            Self::Several(choices) => choices.first().cloned(),
        }
    }
}

/// The names that a pack may have for a block, its own first.
pub fn names(state: &BlockState) -> impl Iterator<Item = &str> {
    let pair = RENAMED.iter().find(|pair| pair.iter().any(|&it| Some(it) == state.vanilla_name()));
    std::iter::once(state.name()).chain(pair.into_iter().flatten().copied())
}

/// The models of a block, or `None` where no pack knows it.
pub fn choices(assets: &Assets, state: &BlockState) -> Option<Vec<Choice>> {
    let file: StateFile = names(state).find_map(|name| assets.json("blockstates", name))?;
    // A file that stores few properties, or a pack of another version, has no exact match.
    let misfit = |tests: &str| -> usize {
        let tests = tests.split(',').filter_map(|test| test.split_once('='));
        let cost = |(key, value): (&str, &str)| match state.get(key) {
            _ if has_value(state, key, value) => 0,
            Some(_) => 100,
            None => 1,
        };
        tests.map(cost).sum()
    };
    let variant = file.variants.iter().min_by_key(|(tests, _)| misfit(tests)).map(|(_, it)| it);
    let applies = |case: &&Case| case.when.as_ref().is_none_or(|when| holds(when, state));
    let cases = file.multipart.iter().filter(applies).map(|case| &case.apply);
    Some(variant.into_iter().chain(cases).filter_map(Choices::first).collect())
}

fn has_value(state: &BlockState, key: &str, value: &str) -> bool {
    state.get(key).map_or_else(|| usual_values(key).contains(&value), |own| own == value)
}

/// The parser limits how deep conditions are nested.
fn holds(when: &Value, state: &BlockState) -> bool {
    let test = |(key, wanted): (&String, &Value)| match (key.as_str(), wanted) {
        ("OR", Value::Array(cases)) => cases.iter().any(|case| holds(case, state)),
        ("AND", Value::Array(cases)) => cases.iter().all(|case| holds(case, state)),
        _ => {
            let text = wanted.as_str().map_or_else(|| wanted.to_string(), str::to_owned);
            let values = text.trim_start_matches('!');
            values.split('|').any(|value| has_value(state, key, value)) != text.starts_with('!')
        }
    };
    when.as_object().is_some_and(|tests| tests.iter().all(test))
}
