use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use devs_design::{Error, Factors, Method, Optimum, Point, Search};
use devs_distributed::Ranks;
use devs_experiment::{Best, Streams, Tally};

use crate::{assert_near, assert_refused, lettered, normal, numbered};

pub(crate) const METHODS: [Method; 3] =
    [Method::Random, Method::RandomNearby, Method::ResponseSurface];

fn least<'a>(factors: &Factors) -> Search<'a> {
    Search::new(factors, Best::Smallest, "y").quiet().threads(1)
}

fn run(
    search: &Search,
    method: Method,
    y: impl Fn(&Point, &Streams) -> f64 + Sync,
) -> Result<Optimum, Error> {
    search.run(method, |point, streams| Ok([("y", y(point, streams))]))
}

/// Exercise 16 of chapter 12 in Banks, Carson, Nelson and Nicol. The shares are those of its Markov chain.
#[test]
fn random_search_visits_designs_as_its_markov_chain_says() {
    let search = least(&Factors::new().integer("x", -5..=5)).independent().budget(60_000);
    let optimum =
        run(&search, Method::Random, |p, s| p["x"].powi(2) + 2.0 * normal(s, "noise")).unwrap();
    let steps: u64 = optimum.visits.iter().map(|(_, count)| count).sum();
    for (point, count) in &optimum.visits {
        let share = [0.4347, 0.2426, 0.0391].get(point["x"].abs() as usize).unwrap_or(&0.0);
        assert_near(*count as f64 / steps as f64, *share, 0.02);
    }
    assert_eq!((optimum.point["x"], optimum.visits[0].0["x"]), (0.0, 0.0));
}

/// Example 12.13. The current design wins every comparison, so all other runs are of rivals.
#[test]
fn all_1326_ways_to_share_50_places_are_drawn_equally_often() {
    let factors =
        ["a", "b", "c"].iter().fold(Factors::new(), |all, &name| all.integer(name, 0..=50));
    let search = least(&factors).total(["a", "b", "c"], 50).start([("a", 50), ("b", 0), ("c", 0)]);
    let counts = Mutex::new(HashMap::new());
    run(&search.budget(32_000), Method::Random, |p, s| {
        assert_eq!(p["a"] + p["b"] + p["c"], 50.0);
        counts.lock().unwrap().entry(p.to_string()).or_insert_with(Vec::new).push(s.replication());
        f64::from(p["a"] != 50.0)
    })
    .unwrap();
    let counts = counts.into_inner().unwrap();
    assert_eq!(counts.len(), 1326);
    // Those that were a chain's design for a while have far more runs.
    let rivals: Tally =
        counts.values().map(|runs| runs.len() as f64).filter(|&runs| runs < 40.0).collect();
    assert!(rivals.count() > 1315);
    assert_near(rivals.variance() / rivals.mean(), 1.0, 0.15);
}

/// Exercise 18: an item fails within a year with a chance that falls with its price x.
#[test]
fn the_response_surface_closes_in_on_the_least_cost() {
    let cost = |x: f64| 2000.0 * x + 20000.0 * (1.0 - (-1.0 / x).exp());
    let search = least(&Factors::new().continuous("x", 1.0..=10.0));
    let exact = run(&search, Method::ResponseSurface, |p, _| cost(p["x"])).unwrap();
    assert_near(exact.point["x"], 2.6112, 1e-3);
    assert_near(exact.value.mean(), 11_585.67, 0.005);

    let life = |p: &Point, s: &Streams| -p["x"] * (1.0 - s.get("life").uniform()).ln();
    let noisy = run(&search.budget(40_000), Method::ResponseSurface, |p, s| {
        2000.0 * p["x"] + 20000.0 * f64::from(life(p, s) < 1.0)
    });
    assert_near(cost(noisy.unwrap().point["x"]), 11_585.67, 150.0);
}

/// All designs are equal here, so the best of the runs would be far below the truth.
#[test]
fn the_reported_value_is_not_flattered() {
    for method in [Method::Random, Method::ResponseSurface] {
        let (mut reported, mut covered) = (Tally::new(), 0);
        for seed in 0..200 {
            let search = least(&lettered(1)).independent().budget(100).seed(seed);
            let value = run(&search, method, |_, s| normal(s, "noise")).unwrap().value;
            reported.add(value.mean());
            covered += usize::from(value.contains(0.0));
        }
        assert_near(reported.mean(), 0.0, 3.0 / 2000_f64.sqrt());
        assert!(covered >= 180, "{covered}");
    }
}

#[test]
fn a_search_keeps_to_its_budget_and_constraints_on_any_threads() {
    let factors = lettered(3).integer("n", 0..=9).integer("m", 2..=5).continuous("z", 0.0..=1.0);
    for (method, budget) in METHODS.into_iter().zip([50, 333, 401]) {
        let on = |threads| {
            let search =
                least(&factors).total(["A", "B", "C"], 0.5).total(["n", "m"], 8).threads(threads);
            let seen = Mutex::new(HashSet::new());
            let optimum =
                run(&search.subject_to(|p| p["z"] > p["A"]).budget(budget), method, |p, s| {
                    assert!(
                        seen.lock().unwrap().insert((p.to_string(), s.replication())),
                        "no run is repeated"
                    );
                    assert_near(p["A"] + p["B"] + p["C"], 0.5, 1e-12);
                    assert!(p["n"] + p["m"] == 8.0 && p["z"] > p["A"] && p["z"] <= 1.0);
                    assert!(
                        p["m"].fract() == 0.0
                            && (2.0..=5.0).contains(&p["m"])
                            && p["B"].abs() <= 1.0
                    );
                    p["z"] - p["A"] * p["n"] + p["B"] * normal(s, "noise")
                });
            let optimum = optimum.unwrap();
            assert_eq!(seen.into_inner().unwrap().len() as u64, optimum.runs);
            assert!((budget * 9 / 10..=budget).contains(&optimum.runs), "{}", optimum.runs);
            (optimum.point, optimum.value, optimum.finalists, optimum.visits)
        };
        assert_eq!(on(1), on(3));
    }
}

/// On the unit circle, A + 2B is greatest at (1, 2) / √5.
#[test]
fn an_optimum_on_a_constraint_is_found_at_any_scale() {
    let search = Search::new(&lettered(2), Best::Largest, "y")
        .subject_to(|p| p["A"].hypot(p["B"]) <= 1.0)
        .quiet();
    for (method, tolerance) in METHODS.into_iter().zip([0.1, 0.01, 0.002]) {
        for unit in [1e-100, 1e100] {
            let optimum =
                run(&search, method, |p, s| unit * (p["A"] + 2.0 * p["B"] + normal(s, "shared")))
                    .unwrap();
            assert_near(optimum.point["A"] + 2.0 * optimum.point["B"], 5_f64.sqrt(), tolerance);
        }
    }
}

#[test]
fn ten_noisy_factors_are_optimised() {
    let loss = |p: &Point| {
        let offsets: Vec<_> =
            p.levels().zip(0..).map(|((_, x), n)| x - 0.15 * f64::from(n - 5)).collect();
        offsets.iter().map(|x| x * x).sum::<f64>() + offsets[0] * offsets[9]
    };
    for (method, tolerance) in [(Method::RandomNearby, 0.4), (Method::ResponseSurface, 0.05)] {
        let search = least(&numbered(10)).independent().budget(1500);
        let optimum = run(&search, method, |p, s| loss(p) + 0.1 * normal(s, "noise")).unwrap();
        assert_near(loss(&optimum.point), 0.0, tolerance);
    }
}

/// The wait 1 / (speed − 1) is at most 0.5 from a speed of 3 on.
#[test]
fn a_limit_on_another_measure_is_met_at_nearly_the_least_cost() {
    let factors = Factors::new().continuous("speed", 1.2..=8.0);
    let replicate = |p: &Point, s: &Streams| {
        Ok([("y", p["speed"]), ("wait", (1.0 + 0.1 * normal(s, "noise")) / (p["speed"] - 1.0))])
    };
    for method in METHODS {
        let optimum = least(&factors).at_most("wait", 0.5).run(method, replicate).unwrap();
        assert!((3.0..3.4).contains(&optimum.point["speed"]), "{method:?}: {optimum}");
        assert!(optimum.meets_limits, "{method:?}: {optimum}");
        assert_refused(
            least(&factors).at_least("wait", 9.0).budget(200).run(method, replicate),
            "misses \"wait\" at least 9",
        );
    }
}

#[test]
fn a_search_works_where_few_settings_are_allowed() {
    let ascending = |p: &Point| p.levels().map(|(_, level)| level).is_sorted();
    for method in METHODS {
        let only =
            least(&Factors::new().integer("a", 0..=3).integer("b", 0..=3)).total(["a", "b"], 6);
        assert_eq!(run(&only, method, |p, _| p["a"]).unwrap().point.to_string(), "a=3, b=3");
    }
    let start = (0..12).map(|n| (format!("x{n}"), f64::from(n) / 12.0));
    let search = least(&numbered(12)).subject_to(ascending).start(start).budget(400);
    for method in [Method::RandomNearby, Method::ResponseSurface] {
        assert!(run(&search, method, |p, _| p["x0"]).unwrap().point["x0"] < -0.5);
    }
}

#[test]
fn a_search_that_makes_no_sense_is_refused() {
    let factors = lettered(2).integer("n", 0..=3).integer("m", 0..=3);
    let go = |search: Search| run(&search, Method::ResponseSurface, |_, _| 0.0);
    assert_refused(
        go(least(&factors).budget(100)),
        "too few runs: this search needs a budget of at least 129",
    );
    assert!(go(least(&factors).budget(129)).is_ok());
    assert_refused(go(least(&factors).budget(u64::MAX)), "at most 10000000");
    assert_refused(go(least(&factors).replications(0)), "replications must be 1 to");
    assert_refused(
        go(least(&factors).subject_to(|_| false)),
        "random settings meets the constraints",
    );
    assert_refused(go(least(&factors).total(["n", "m"], 7)), "only to whole numbers from 0 to 6");
    assert_refused(go(least(&factors).total(["n", "A"], 1)), "all integer or all continuous");
    assert_refused(
        go(least(&factors).start([("A", 0), ("B", 0), ("n", 4), ("m", 0)])),
        "\"n\" at 4",
    );
    assert_refused(go(least(&factors).at_most("cost", 1.0)), "no measure named \"cost\"");
    assert_refused(go(least(&factors).at_most("y", f64::NAN)), "must be finite");
    assert_refused(
        run(&least(&factors), Method::Random, |p, _| p["speed"]),
        "no factor named \"speed\"",
    );
}

fn bowl(point: &Point, streams: &Streams) -> f64 {
    point["A"].powi(2) + point["B"] * normal(streams, "noise")
}

#[test]
fn a_search_that_stopped_goes_on_from_its_journal() {
    for method in [Method::Random, Method::ResponseSurface] {
        let folder = tempfile::tempdir().unwrap();
        let search = || least(&lettered(2)).budget(100);
        let kept = |model| search().journal(folder.path().join("journal"), model);
        let made = AtomicU64::new(0);
        let stopped = kept("bowl").run(method, |p, s| match made.fetch_add(1, Relaxed) {
            ..40 => Ok([("y", bowl(p, s))]),
            _ => Err("the power is off".into()),
        });
        assert_refused(stopped, "the power is off");

        made.store(40, Relaxed);
        let resumed = run(&kept("bowl"), method, |p, s| {
            made.fetch_add(1, Relaxed);
            bowl(p, s)
        });
        let (resumed, whole) = (resumed.unwrap(), run(&search(), method, bowl).unwrap());
        assert_eq!(made.into_inner(), whole.runs);
        assert_eq!((resumed.value, resumed.visits), (whole.value, whole.visits));
        assert_refused(run(&kept("another model"), method, bowl), "step-0.jsonl");
    }
}

#[test]
fn ranks_share_a_search_and_all_get_its_result() {
    let search = || least(&lettered(2)).budget(100);
    let (alone, made) = (run(&search(), Method::ResponseSurface, bowl).unwrap(), AtomicU64::new(0));
    let counted = |p: &Point, s: &Streams| {
        made.fetch_add(1, Relaxed);
        bowl(p, s)
    };
    for found in
        Ranks::in_process(3, |ranks| run(&search().on(&ranks), Method::ResponseSurface, counted))
    {
        let found = found.unwrap().unwrap();
        assert_eq!((&found.point, found.value), (&alone.point, alone.value));
    }
    assert_eq!(made.into_inner(), alone.runs);
}
