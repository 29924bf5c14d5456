//! ESDIRK34: four stages, of order 3, L-stable, with an error estimate of order 4.
//!
//! A stiff state is right at every stage however long the step is, so the usual estimate says
//! nothing of what lies between. Here a step's polynomial is Hermite's cubic for slow modes, and
//! the cubic through the stages for fast ones. The step is accepted only if that polynomial also
//! satisfies the equations at two inner points.

use super::{Problem, Solver};
use crate::solver::{Polynomial, Steps};

const GAMMA: f64 = 0.435_866_521_508_459;
const NODES: [f64; 4] = [0.0, 2.0 * GAMMA, 0.468_238_744_851_844_4, 1.0];
/// Below the diagonal, from the second stage on. The last row is also the step.
const TABLEAU: [&[f64]; 3] = [
    &[GAMMA],
    &[0.140_737_774_724_706_2, -0.108_365_551_381_320_8],
    &[0.102_399_400_619_911, -0.376_878_452_255_556_1, 0.838_612_530_127_186_1],
];
const ERROR_WEIGHTS: [f64; 4] = [
    -0.054_625_497_240_413_94,
    -0.494_208_893_625_994_95,
    0.221_934_499_735_064_64,
    0.326_899_891_131_344_3,
];
/// About where either cubic is furthest off.
const CHECKS: [f64; 2] = [0.2, 0.7];
/// An error inside a step is not carried into the next, so it may take more of the tolerance.
const DEFECT_WEIGHT: f64 = 0.2;
const SAFETY: f64 = 0.85;

/// The states at the start of a step, with their rates and their recent trend.
struct Point {
    states: Vec<f64>,
    rates: Vec<f64>,
    trend: Vec<f64>,
    /// Whether the solution starts here.
    is_origin: bool,
}

impl Solver {
    pub(super) fn take_esdirk_steps(&mut self, problem: &mut Problem, steps: &mut Steps) {
        let task = problem.task;
        let (rates, first) = problem.start();
        let mut size = self.step.unwrap_or(first);
        let mut point = Point {
            states: task.start.to_vec(),
            trend: vec![0.0; rates.len()],
            rates,
            is_origin: self.step.is_none(),
        };
        while problem.goes_on(steps, steps.end(), size) {
            size = size.min(task.max_step);
            let (start, end) = (steps.end(), task.span.min(steps.end() + size));
            let step = end - start;
            let Some((error, cubics, rates)) = self.attempt(problem, &point, start, step) else {
                size = 0.25 * step;
                continue;
            };
            let factor = (SAFETY * error.powf(-0.25)).clamp(0.1, 8.0);
            if error > 1.0 {
                size = factor * step;
                continue;
            }
            problem.accept();
            if !steps.push(end, cubics.iter().copied()) {
                break;
            }
            point.states = cubics.iter().map(|c| c[0] + (c[1] + c[2] + c[3])).collect();
            point.trend = cubics.iter().map(|c| (c[1] + 2.0 * c[2] + 3.0 * c[3]) / step).collect();
            (point.rates, point.is_origin) = (rates, false);
            // Each change of size costs a factorisation.
            if end < task.span && !(1.0..1.2).contains(&factor) {
                size = factor * step;
            }
        }
        self.step = Some(size);
    }

    /// A step's error, its polynomials and the rates at its end, unless Newton's method fails.
    fn attempt(
        &mut self,
        problem: &mut Problem,
        point: &Point,
        time: f64,
        step: f64,
    ) -> Option<(f64, Vec<Polynomial>, Vec<f64>)> {
        let each =
            |value: &dyn Fn(usize) -> f64| Vec::from_iter((0..point.states.len()).map(value));
        problem.allow_for(&point.states);
        // For each stage, how far the states have moved, and the rates times the step.
        let (mut moves, mut slopes) =
            (Vec::<Vec<f64>>::new(), vec![each(&|i| step * point.rates[i])]);
        for (row, node) in TABLEAU.into_iter().zip(&NODES[1..]) {
            let offset = each(&|i| row.iter().zip(&slopes).map(|(a, slope)| a * slope[i]).sum());
            let mut moved = each(&|i| {
                let line = step * point.trend[i];
                let bend = moves.first().map_or(0.0, |it| (it[i] / NODES[1] - line) / NODES[1]);
                node * (line + node * bend)
            });
            let stage = (time + node * step, GAMMA * step);
            self.newton.solve(problem, stage, &point.states, &offset, &mut moved).then_some(())?;
            slopes.push(each(&|i| (moved[i] - offset[i]) / GAMMA));
            moves.push(moved);
        }

        // Either cubic is θ · move + θ(1 − θ)(u + vθ).
        let bulge = |stage: usize, i: usize| {
            let node = NODES[stage + 1];
            (moves[stage][i] - node * moves[2][i]) / (node * (1.0 - node))
        };
        let fast_v = each(&|i| (bulge(0, i) - bulge(1, i)) / (NODES[1] - NODES[2]));
        let fast_u = each(&|i| bulge(1, i) - NODES[2] * fast_v[i]);
        let mut slow_u = each(&|i| slopes[0][i] - moves[2][i] - fast_u[i]);
        let mut slow_v = each(&|i| 2.0 * moves[2][i] - slopes[0][i] - slopes[3][i] - fast_v[i]);
        let mut estimate =
            each(&|i| ERROR_WEIGHTS.iter().zip(&slopes).map(|(w, it)| w * it[i]).sum());
        for vector in [&mut slow_u, &mut slow_v, &mut estimate] {
            self.newton.damp(vector);
        }
        let cubics = Vec::from_iter(point.states.iter().enumerate().map(|(i, &state)| {
            let (u, v) = (fast_u[i] + slow_u[i], fast_v[i] + slow_v[i]);
            // A state that sets off from a guard's level must go the right way.
            let first = if point.is_origin { slopes[0][i] } else { moves[2][i] + u };
            [state, first, moves[2][i] - first + v, -v, 0.0, 0.0]
        }));

        let mut error = problem.norm(&estimate);
        for x in CHECKS {
            let states = each(&|i| {
                cubics[i][0] + x * (cubics[i][1] + x * (cubics[i][2] + x * cubics[i][3]))
            });
            let mut defect = vec![0.0; states.len()];
            problem.equations.rates(time + x * step, &states, &mut defect);
            for (defect, c) in defect.iter_mut().zip(&cubics) {
                *defect = GAMMA * (step * *defect - (c[1] + x * (2.0 * c[2] + 3.0 * x * c[3])));
            }
            self.newton.damp(&mut defect);
            error = error.max(DEFECT_WEIGHT * problem.norm(&defect));
        }
        Some((error, cubics, each(&|i| slopes[3][i] / step)))
    }
}
