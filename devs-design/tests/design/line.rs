//! The searches on a line small enough to enumerate: four machines with exponential times that block
//! after service, and 9 places to share among three buffers. A Markov chain gives each throughput.

use std::collections::BTreeMap;

use devs_design::{Factors, Point, Search};
use devs_experiment::{Best, Dist, Streams};

use crate::assert_near;
use crate::searches::METHODS;

const MEANS: [f64; 4] = [0.7, 1.0, 1.0, 0.5];
const PLACES: usize = 9;

/// A state has, for each buffer, the parts that the machine before has finished and the one after
/// has not. With the places, that machine's part and one that blocks, there are up to places + 2.
fn exact_throughput(places: [usize; 3]) -> f64 {
    let is_blocked = |state: [usize; 3], machine: usize| {
        (machine..3).rev().fold(false, |next, b| state[b] + usize::from(next) == places[b] + 2)
    };
    let works = |state: [usize; 3], m: usize| (m == 0 || state[m - 1] > 0) && !is_blocked(state, m);
    let (mut states, mut known, mut moves) =
        (vec![[0; 3]], BTreeMap::from([([0; 3], 0)]), Vec::new());
    let mut from = 0;
    while let Some(&state) = states.get(from) {
        for machine in (0..4).filter(|&machine| works(state, machine)) {
            let next = std::array::from_fn(|b| {
                state[b] + usize::from(b == machine) - usize::from(b + 1 == machine)
            });
            let to = *known.entry(next).or_insert(states.len());
            states.extend((to == states.len()).then_some(next));
            moves.push((from, to, 1.0 / MEANS[machine]));
        }
        from += 1;
    }
    // Gauss and Seidel's iteration on the balance of each state.
    let (mut out, mut into) = (vec![0.0; states.len()], vec![Vec::new(); states.len()]);
    for (from, to, rate) in moves {
        out[from] += rate;
        into[to].push((from, rate));
    }
    let mut chances = vec![1.0; states.len()];
    for _ in 0..150 {
        for state in 0..states.len() {
            let inflow: f64 = into[state].iter().map(|&(from, rate)| chances[from] * rate).sum();
            chances[state] = 0.2 * chances[state] + 0.8 * inflow / out[state];
        }
    }
    let busy = states.iter().zip(&chances).filter(|(state, _)| works(**state, 3));
    busy.map(|(_, chance)| chance).sum::<f64>() / chances.iter().sum::<f64>() / MEANS[3]
}

/// The mean time between departures, by the recursion for when each part leaves each machine.
fn simulated_gap(places: [usize; 3], streams: &Streams) -> f64 {
    const WARM_UP: usize = 50;
    const PARTS: usize = 250;
    let mut random = streams.get("work");
    let work = Dist::exponential(1.0).unwrap();
    let mut left = vec![[0.0_f64; 4]; PARTS + 1];
    for part in 1..=PARTS {
        for m in 0..4 {
            let arrived = if m == 0 { 0.0 } else { left[part][m - 1] };
            let done = arrived.max(left[part - 1][m]) + MEANS[m] * random.sample(work);
            let room = if m == 3 { 0.0 } else { left[part.saturating_sub(places[m] + 1)][m + 1] };
            left[part][m] = done.max(room);
        }
    }
    (left[PARTS][3] - left[WARM_UP][3]) / (PARTS - WARM_UP) as f64
}

#[test]
fn each_method_finds_the_best_of_an_enumerated_line_or_one_as_good() {
    let all = (0..=PLACES).flat_map(|a| (0..=PLACES - a).map(move |b| [a, b, PLACES - a - b]));
    let exact: BTreeMap<_, _> = all.map(|places| (places, exact_throughput(places))).collect();
    let best = exact.values().copied().fold(0.0, f64::max);
    let is_good = |throughput: f64| throughput > 0.997 * best;
    let good: Vec<_> = exact.iter().filter(|(_, throughput)| is_good(**throughput)).collect();
    assert!(exact.len() == 55 && good.len() <= 3, "{good:?}");

    let names = ["a", "b", "c"];
    let factors =
        names.iter().fold(Factors::new(), |all, &name| all.integer(name, 0..=PLACES as i64));
    let places = |point: &Point| names.map(|name| point[name] as usize);
    for method in METHODS {
        for seed in 1..=3 {
            let search = Search::new(&factors, Best::Smallest, "gap")
                .total(names, PLACES as f64)
                .seed(seed)
                .quiet();
            let optimum =
                search.run(method, |p, s| Ok([("gap", simulated_gap(places(p), s))])).unwrap();
            let throughput = exact[&places(&optimum.point)];
            assert!(is_good(throughput), "{method:?}: {optimum}\n{good:?}");
            assert_near(optimum.value.mean(), 1.0 / throughput, 2.0 * optimum.value.half_width());
        }
    }
}
