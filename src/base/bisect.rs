//! Taking as many items as possible, with few tests.

/// Offers each batch to `take`, and a batch that it refuses by halves, the earlier half first.
/// `take` may strike items from what it is offered.
pub fn take_by_halves<T>(mut batches: Vec<Vec<T>>, mut take: impl FnMut(&mut Vec<T>) -> bool) {
    batches.reverse();
    while let Some(mut batch) = batches.pop() {
        if !take(&mut batch) && batch.len() > 1 {
            let later = batch.split_off(batch.len() / 2);
            batches.extend([later, batch]);
        }
    }
}
