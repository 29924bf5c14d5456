//! One solver step, as a polynomial.

/// The interpolants of all our solvers have at most this degree, so it reproduces them exactly.
const DEGREE: usize = 4;

/// The states over an interval of local time.
#[derive(Debug)]
pub(crate) struct Step {
    start: f64,
    end: f64,
    /// For each state, Newton's coefficients over equally spaced nodes. In this form a constant
    /// stays exactly constant, and the start is reproduced exactly.
    coefficients: Vec<[f64; DEGREE + 1]>,
}

impl Step {
    /// Copies an interpolant, which writes the states at a given time.
    pub(crate) fn sample(
        (start, end): (f64, f64),
        dimension: usize,
        mut interpolant: impl FnMut(f64, &mut [f64]),
    ) -> Self {
        let mut coefficients = vec![[0.0; DEGREE + 1]; dimension];
        let mut states = vec![0.0; dimension];
        for node in 0..=DEGREE {
            let inner = start + (end - start) * (node as f64 / DEGREE as f64);
            interpolant(if node == DEGREE { end } else { inner }, &mut states);
            for (row, state) in coefficients.iter_mut().zip(&states) {
                row[node] = *state;
            }
        }
        for row in &mut coefficients {
            for order in 1..=DEGREE {
                for node in (order..=DEGREE).rev() {
                    row[node] = (row[node] - row[node - 1]) / order as f64;
                }
            }
        }
        Self { start, end, coefficients }
    }

    pub(crate) fn end(&self) -> f64 {
        self.end
    }

    pub(crate) fn size(&self) -> f64 {
        self.end - self.start
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.coefficients.as_flattened().iter().all(|coefficient| coefficient.is_finite())
    }

    pub(crate) fn states_at(&self, time: f64, states: &mut [f64]) {
        let s = (time - self.start) / self.size() * DEGREE as f64;
        for (state, c) in states.iter_mut().zip(&self.coefficients) {
            *state = c[0] + s * (c[1] + (s - 1.0) * (c[2] + (s - 2.0) * (c[3] + (s - 3.0) * c[4])));
        }
    }
}
