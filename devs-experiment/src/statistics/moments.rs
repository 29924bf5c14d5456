//! The arithmetic that the statistics share.

/// The count, the mean and the sum of squared deviations from it, kept by Welford's method.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    pub(super) count: u64,
    pub(super) mean: f64,
    pub(super) squares: f64,
}

impl Moments {
    #[inline]
    pub(super) fn add(&mut self, value: f64) {
        self.count += 1;
        let deviation = value - self.mean;
        self.mean += deviation / self.count.cast_signed() as f64;
        self.squares += deviation * (value - self.mean);
    }
}

/// Takes a value into a range of the least and the greatest.
#[inline]
pub(super) fn widen(range: &mut Option<(f64, f64)>, value: f64) {
    let (min, max) = range.unwrap_or((value, value));
    if range.is_none() || !(min..=max).contains(&value) {
        *range = Some((min.min(value), max.max(value)));
    }
}
