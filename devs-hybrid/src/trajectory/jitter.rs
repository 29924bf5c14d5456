//! What the rounding of the time does to a function of it.
//!
//! The equations see the time as a float, which after a year in seconds moves in steps of 4 ns. A
//! tolerance below the effect of such a step cannot be met, and a solver would crawl in trying.

/// How much each of the values changes from one float of time to the next, near `time`.
/// `evaluate` gets the distance from there. A true jump among the points does not count.
pub(crate) fn jitter(
    time: f64,
    size: usize,
    mut evaluate: impl FnMut(f64, &mut [f64]),
) -> Vec<f64> {
    let spacing = time.next_up() - time;
    let mut values = vec![0.0; 5 * size];
    for (point, values) in (0_u8..).zip(values.chunks_mut(size)) {
        evaluate(f64::from(point) * 2.0 * spacing, values);
    }
    let each = |index: usize| {
        let mut changes = [0, 1, 2, 3]
            .map(|point| values[(point + 1) * size + index] - values[point * size + index]);
        changes.sort_by(|left, right| left.abs().total_cmp(&right.abs()));
        if changes[2].is_finite() { 0.5 * changes[2] } else { 0.0 }
    };
    (0..size).map(each).collect()
}
