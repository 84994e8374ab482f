//! A block with its properties, as Minecraft writes it: `minecraft:oak_log[axis=x]`.

use std::fmt;

pub const NAMESPACE: &str = "minecraft:";

/// Its name always has a namespace, and its properties are sorted, so equal blocks are equal text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BlockState(String);

impl BlockState {
    /// Where a key comes twice, its first value counts.
    pub fn new<'a>(name: &str, properties: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut properties = Vec::from_iter(properties);
        properties.sort_by_key(|&(key, _)| key);
        properties.dedup_by_key(|&mut (key, _)| key);
        let mut text = [if name.contains(':') { "" } else { NAMESPACE }, name].concat();
        for (index, (key, value)) in properties.iter().enumerate() {
            text.extend([if index == 0 { "[" } else { "," }, key, "=", value]);
        }
        text.extend((!properties.is_empty()).then_some(']'));
        Self(text)
    }

    pub fn parse(text: &str) -> Self {
        let (name, properties) = split_state(text);
        Self::new(name, properties)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn name(&self) -> &str {
        split_state(&self.0).0
    }

    /// The name without its namespace, unless the block is a mod's.
    pub fn vanilla_name(&self) -> Option<&str> {
        self.name().strip_prefix(NAMESPACE)
    }

    pub fn is_air(&self) -> bool {
        matches!(self.vanilla_name(), Some("air" | "cave_air" | "void_air"))
    }

    pub fn properties(&self) -> impl Iterator<Item = (&str, &str)> {
        split_state(&self.0).1
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.properties().find(|&(own, _)| own == key).map(|(_, value)| value)
    }

    pub fn is(&self, key: &str, value: &str) -> bool {
        self.get(key) == Some(value)
    }

    /// The same block, with those of `properties` that it has no value for.
    pub fn or<'a>(&'a self, properties: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self::new(self.name(), self.properties().chain(properties))
    }

    pub fn without(&self, keys: &[&str]) -> Self {
        Self::new(self.name(), self.properties().filter(|(key, _)| !keys.contains(key)))
    }

    /// Another block with the same properties.
    pub fn renamed(&self, name: &str) -> Self {
        Self::new(name, self.properties())
    }
}

/// Splits `name[key=value,...]` into the name and its properties.
fn split_state(state: &str) -> (&str, impl Iterator<Item = (&str, &str)>) {
    let (name, properties) = state.split_once('[').unwrap_or((state, ""));
    (name, properties.trim_end_matches(']').split(',').filter_map(|pair| pair.split_once('=')))
}

impl fmt::Debug for BlockState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
