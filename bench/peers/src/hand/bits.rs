//! Sets of small numbers, as slices of words.

pub fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

pub fn set(row: &mut [u64], bit: usize) {
    row[bit >> 6] |= 1 << (bit & 63);
}

/// Clears the bits from `start` up to `end`, which is above it.
pub fn clear(row: &mut [u64], start: usize, end: usize) {
    let first = start >> 6;
    let last = (end - 1) >> 6;
    let from_start = !0 << (start & 63);
    let up_to_end = !0 >> (63 - ((end - 1) & 63));
    if first == last {
        row[first] &= !(from_start & up_to_end);
    } else {
        row[first] &= !from_start;
        row[first + 1..last].fill(0);
        row[last] &= !up_to_end;
    }
}

pub fn add_all(row: &mut [u64], other: &[u64]) {
    for (word, more) in row.iter_mut().zip(other) {
        *word |= more;
    }
}

pub fn size(row: &[u64]) -> usize {
    row.iter().fold(0, |sum, word| sum + word.count_ones() as usize)
}

pub fn members(row: &[u64]) -> impl Iterator<Item = usize> {
    row.iter().enumerate().flat_map(|(position, &word)| {
        let remainders =
            std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        remainders
            .take_while(|&rest| rest != 0)
            .map(move |rest| position * 64 + rest.trailing_zeros() as usize)
    })
}
