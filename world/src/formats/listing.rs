//! Lists of names in messages.

use std::fmt::Display;

/// Up to `most` of `items` with commas between them, and then how many more there are.
pub fn first_few(items: impl ExactSizeIterator<Item = impl Display>, most: usize) -> String {
    let others = items.len().saturating_sub(most);
    let listed = Vec::from_iter(items.take(most).map(|item| item.to_string())).join(", ");
    if others == 0 { listed } else { format!("{listed} and {others} more") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_left_out_is_counted() {
        assert_eq!(first_few(1..3, 2), "1, 2");
        assert_eq!(first_few(1..6, 2), "1, 2 and 3 more");
    }
}
