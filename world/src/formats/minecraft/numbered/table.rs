//! Reads `blocks.txt`, which explains its own notation.

use std::cmp::Reverse;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::formats::minecraft::state::BlockState;

pub static TABLE: LazyLock<Table> = LazyLock::new(|| {
    Table::parse(include_str!("blocks.txt")).expect("the table of numbered blocks is valid")
});

#[derive(Default)]
pub struct Table {
    /// For each number, a variant for each value of the data.
    variants: FxHashMap<u32, Vec<Variant>>,
    /// The number of each old name, which has no namespace.
    numbers: FxHashMap<&'static str, u32>,
}

struct Variant {
    old_properties: Vec<(&'static str, String)>,
    modern: BlockState,
}

impl Table {
    /// `data` is below 16.
    pub fn state(&self, number: u32, data: u8) -> Option<&BlockState> {
        Some(&self.variants.get(&number)?[usize::from(data)].modern)
    }

    pub fn number(&self, old: &BlockState) -> Option<u32> {
        self.numbers.get(old.vanilla_name()?).copied()
    }

    /// What a block with its old name and properties has become.
    pub fn successor(&self, old: &BlockState) -> Option<&BlockState> {
        let nearest = self.variants[&self.number(old)?].iter().min_by_key(|variant| {
            let given = variant.old_properties.iter().filter(|(key, _)| old.get(key).is_some());
            let (same, other): (Vec<_>, Vec<_>) =
                given.partition(|(key, value)| old.is(key, value));
            (other.len(), Reverse(same.len()))
        });
        nearest.map(|variant| &variant.modern)
    }

    fn parse(text: &'static str) -> Option<Self> {
        let mut table = Self::default();
        let mut named_fields: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let mut words = line.split_whitespace();
            let first = words.next()?;
            if first.starts_with('@') {
                named_fields.insert(first, words.collect());
                continue;
            }
            let (number, range) = first.split_once(':').unwrap_or((first, "0-15"));
            let (least, most) = range.split_once('-').unwrap_or((range, range));
            let (number, old_name, modern) = (number.parse().ok()?, words.next()?, words.next()?);
            let fields =
                words.flat_map(|word| named_fields.get(word).cloned().unwrap_or(vec![word]));
            let fields = Vec::from_iter(fields);
            let modern = if modern == "=" { old_name } else { modern };
            let variants = table.variants.entry(number).or_default();
            for data in least.parse().ok()?..=most.parse().ok()? {
                let variant = Variant::new(modern, &fields, data)?;
                match variants.get_mut(data) {
                    Some(earlier) => *earlier = variant,
                    None => variants.push(variant),
                }
            }
            table.numbers.insert(old_name, number);
        }
        Some(table)
    }
}

impl Variant {
    fn new(modern: &str, fields: &[&'static str], data: usize) -> Option<Self> {
        let (mut modern, mut old_properties, mut properties) = (modern.to_owned(), vec![], vec![]);
        for field in fields {
            let (key, rule) = field.trim_start_matches('-').split_once(':')?;
            let value = field_value(rule, data)?;
            let (old, new) = value.split_once('>').unwrap_or((&value, &value));
            let slot = format!("{{{key}}}");
            if modern.contains(&slot) {
                modern = modern.replace(&slot, new);
            } else if !field.starts_with('-') {
                properties.push((key, new.to_owned()));
            }
            old_properties.push((key, old.to_owned()));
        }
        let properties = properties.iter().map(|(key, value)| (*key, value.as_str()));
        Some(Self { old_properties, modern: BlockState::parse(&modern).or(properties) })
    }
}

/// `rule` is what follows a field's colon.
fn field_value(rule: &str, data: usize) -> Option<String> {
    let (mask, list) = rule.split_once('=').map_or((rule, None), |(mask, list)| (mask, Some(list)));
    let mask: usize = mask.parse().ok()?;
    let number = (data & mask).checked_shr(mask.trailing_zeros()).unwrap_or(0);
    Some(match list {
        Some(list) => list.split('|').nth(number).or(list.split('|').next())?.to_owned(),
        None if mask.is_power_of_two() => (number == 1).to_string(),
        None => number.to_string(),
    })
}
