//! Sorting by a float. Each call of the standard sort costs 10 kB of code, and these share one.

/// Sorts by rising `key`, and keeps the order of equals.
pub(crate) fn sort_rising<T, K: Into<f64>>(items: &mut Vec<T>, key: impl Fn(&T) -> K) {
    if items.is_sorted_by(|a, b| key(a).into() <= key(b).into()) {
        return;
    }
    let mut order: Vec<(f64, usize)> = items.iter().map(|item| key(item).into()).zip(0..).collect();
    sort_keys(&mut order);
    let mut unsorted: Vec<Option<T>> = items.drain(..).map(Some).collect();
    items.extend(order.into_iter().filter_map(|(_, index)| unsorted[index].take()));
}

/// Sorts by falling `key`, and keeps the order of equals.
pub(crate) fn sort_falling<T, K: Into<f64>>(items: &mut Vec<T>, key: impl Fn(&T) -> K) {
    sort_rising(items, |item| -key(item).into());
}

#[inline(never)]
fn sort_keys(keys: &mut [(f64, usize)]) {
    keys.sort_by(|a, b| a.0.total_cmp(&b.0));
}
