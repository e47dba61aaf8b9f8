//! Walking two sorted lists together.

/// An item of one list or both.
pub struct Merged<'a, T> {
    pub item: &'a T,
    pub in_left: bool,
    pub in_right: bool,
}

/// The items of two strictly increasing lists, in order and each once.
pub fn merge<'a, T: Ord>(
    mut left: &'a [T],
    mut right: &'a [T],
) -> impl Iterator<Item = Merged<'a, T>> {
    std::iter::from_fn(move || {
        let item = match (left.first(), right.first()) {
            (Some(a), Some(b)) => a.min(b),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => return None,
        };

        let in_left = left.first() == Some(item);
        if in_left {
            left = &left[1..];
        }
        let in_right = right.first() == Some(item);
        if in_right {
            right = &right[1..];
        }

        Some(Merged {
            item,
            in_left,
            in_right,
        })
    })
}
