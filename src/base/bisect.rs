//! Accepts as many items as possible with few tests, by bisection.

/// Offers each batch to `try_take`, which says whether it accepts the batch. A refused batch of
/// several items is split in two, and the halves are offered next, the earlier one first.
///
/// `try_take` may remove items from the batch that it is offered. They are not offered again.
pub fn take_by_halves<T>(batches: Vec<Vec<T>>, mut try_take: impl FnMut(&mut Vec<T>) -> bool) {
    let mut stack = batches;
    stack.reverse();
    while let Some(mut batch) = stack.pop() {
        let is_taken = try_take(&mut batch);
        if !is_taken && batch.len() > 1 {
            let later_half = batch.split_off(batch.len() / 2);
            stack.push(later_half);
            stack.push(batch);
        }
    }
}

/// The least number in `range` that `passes`, or the range's end if none does. Every number above
/// one that passes must pass too.
pub fn least_passing(
    mut range: std::ops::Range<usize>,
    mut passes: impl FnMut(usize) -> bool,
) -> usize {
    while !range.is_empty() {
        let middle = range.start + range.len() / 2;
        if passes(middle) {
            range.end = middle;
        } else {
            range.start = middle + 1;
        }
    }
    range.start
}
