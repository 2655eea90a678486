//! Ids that are positions in vectors.

/// No id, link or position.
pub(crate) const NONE: u32 = u32::MAX;

/// The highest bit of an id is left free, to tell two kinds of id apart.
#[inline]
pub(crate) fn to_id(position: usize) -> u32 {
    i32::try_from(position).expect("memory runs out before there are 2^31 of anything") as u32
}

/// The item at `index`, after filling the vector that far.
#[inline]
pub(crate) fn slot<T: Clone>(items: &mut Vec<T>, index: u32, filler: T) -> &mut T {
    if items.len() <= index as usize {
        items.resize(index as usize + 1, filler);
    }
    &mut items[index as usize]
}
