//! Many linked lists in one vector.

use crate::numbers::{NONE, to_id};

/// Items, each with the position of the next. A list is a position, or `NONE` if it is empty.
#[derive(Default)]
pub(super) struct Lists<T>(pub(super) Vec<(T, u32)>);

impl<T: Copy> Lists<T> {
    #[inline]
    pub(super) fn push(&mut self, list: &mut u32, item: T) {
        let next = std::mem::replace(list, to_id(self.0.len()));
        self.0.push((item, next));
    }

    #[inline]
    pub(super) fn iter(&self, mut list: u32) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.next(&mut list))
    }

    /// Moves `list` on to its second item, and gives the first.
    #[inline]
    pub(super) fn next(&self, list: &mut u32) -> Option<T> {
        let item;
        (item, *list) = *self.0.get(*list as usize)?;
        Some(item)
    }

    pub(super) fn prepend(&mut self, list: &mut u32, front: u32) {
        let mut link = front;
        while let Some((_, next)) = self.0.get_mut(link as usize) {
            link = *next;
            if link == NONE {
                *next = std::mem::replace(list, front);
            }
        }
    }
}
