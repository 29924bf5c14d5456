//! The two studies are from Montevechi, Miranda and Friend, *Sensitivity Analysis in Discrete Event
//! Simulation Using Design of Experiments*. Their figures were recomputed with SciPy and statsmodels.

use devs_design::{Effect, Effects, Factorial, Metamodel, Star, Terms, Units};
use devs_experiment::Results;

use crate::{assert_near, assert_refused, lettered, measured, normal, numbered, recorded};

#[rustfmt::skip]
const WORK_IN_PROCESS: [u8; 64] = [
    9, 5, 11, 14, 4, 8, 10, 9, 3, 5, 7, 8, 11, 11, 9, 8, 11, 5, 10, 8, 4, 5, 3, 9, 3, 8, 9, 8, 5, 11, 8, 10,
    9, 8, 7, 9, 8, 10, 8, 9, 8, 7, 10, 6, 9, 10, 8, 13, 9, 6, 11, 10, 9, 10, 8, 12, 6, 7, 5, 9, 7, 7, 9, 8,
];
#[rustfmt::skip]
const THROUGHPUT: [u8; 64] = [
    2, 17, 11, 10, 11, 10, 14, 20, 15, 19, 25, 25, 19, 17, 22, 25, 10, 25, 24, 26, 20, 18, 18, 27, 11, 17, 14, 12, 16, 13, 12, 25,
    14, 23, 22, 22, 14, 13, 16, 31, 3, 18, 15, 7, 8, 9, 12, 22, 13, 23, 7, 19, 12, 16, 11, 20, 12, 25, 25, 27, 18, 23, 21, 33,
];

fn study(design: &Factorial, responses: [f64; 64]) -> Results {
    measured(design.plan().independent().replications(1), |point, _| {
        let high = point.levels().take(6).map(|(_, level)| usize::from(level > 0.0));
        responses[high.zip(0..).map(|(high, bit)| high << bit).sum::<usize>()]
    })
}

fn values(effects: &[Effect]) -> Vec<(&str, f64)> {
    effects.iter().map(|effect| (effect.term.as_str(), effect.value)).collect()
}

#[test]
fn the_study_of_work_in_process_is_reproduced() {
    let design = lettered(10).fraction(["G = BCDF", "H = ACDF", "J = ABDE", "K = ABCE"]).unwrap();
    assert_eq!(design.resolution(), Some(4));
    assert_eq!(design.aliases("B", 3).unwrap(), ["A*G*H"]);
    let results = study(&design, WORK_IN_PROCESS.map(|value| 90.0 + f64::from(value)));
    let effects = Effects::of(&results, "y").unwrap();
    let lenth = effects.lenth(0.95).unwrap();
    assert_eq!((effects.mean(), lenth.pseudo_standard_error), (98.140625, 0.609375));
    assert_near(lenth.margin, 1.267265, 1e-6);
    assert_near(lenth.simultaneous_margin, 2.380017, 1e-6);
    let active = effects.active(0.95).unwrap();
    assert_eq!(values(&active), [("C*D", 1.59375), ("B", 1.40625)]);
    assert_eq!(active[0].aliases, ["J*K", "A*F*H", "B*F*G"]);
    assert_eq!(effects.get("K*J", 0.95).unwrap().value, 1.59375);
    assert!(effects.to_string().contains("1.59375    active  J*K, A*F*H, B*F*G"), "{effects}");

    let refit =
        Metamodel::fit(&results, "y", Terms::interactions(3).among(["B", "C", "D"])).unwrap();
    assert_near(refit.residual_mean_square(), 4.698661, 1e-6);
    for (term, p) in [("B", 0.0121), ("C*D", 0.0047)] {
        assert_near(refit.coefficient(term, Units::Coded, 0.95).unwrap().p_value, p, 5e-5);
    }
}

#[test]
fn the_study_of_throughput_is_reproduced() {
    let generators = ["G = DEF", "H = ABC", "J = BCDE", "K = BCDF", "L = ABEF", "M = ACEF"];
    let design = lettered(12).fraction(generators).unwrap();
    let results = study(&design, THROUGHPUT.map(|value| 2600.0 * (140.0 + f64::from(value))));
    let effects = Effects::of(&results, "y").unwrap();
    let lenth = effects.lenth(0.95).unwrap();
    assert_eq!((effects.mean(), lenth.pseudo_standard_error), (408_850.0, 2437.5));
    assert_near(lenth.margin, 5069.06, 0.005);
    let published = [
        ("G", 19825.0),
        ("A", 13812.5),
        ("H", 12837.5),
        ("B", 11050.0),
        ("E", 6662.5),
        ("B*G", 5850.0),
    ];
    assert_eq!(values(&effects.active(0.95).unwrap()), published);

    let refit =
        Metamodel::fit(&results, "y", Terms::interactions(5).among(["A", "B", "E", "G", "H"]))
            .unwrap();
    assert_near(refit.residual_mean_square(), 48_798_750.0, 1e-3);
    for (term, effect, p) in
        [("A*H", 3900.0, 0.0327), ("A*G*H", -4225.0, 0.0214), ("A*B*E*G", -4225.0, 0.0214)]
    {
        let coefficient = refit.coefficient(term, Units::Coded, 0.95).unwrap();
        assert_near(2.0 * coefficient.interval.mean(), effect, 1e-6);
        assert_near(coefficient.p_value, p, 5e-5);
    }
}

#[test]
fn only_some_sets_of_factors_can_be_refitted_in_full() {
    let design = lettered(10).fraction(["G = BCDF", "H = ACDF", "J = ABDE", "K = ABCE"]).unwrap();
    let results = measured(design.plan().independent().replications(2), |_, s| normal(s, "noise"));
    let refit = Metamodel::fit(&results, "y", Terms::interactions(4).among(["A", "B", "G", "H"]));
    assert_refused(refit, "B*G is aliased with A*H:");

    let words = design.defining_words(6).unwrap();
    let is_full = |set: &u32| {
        let has = |letter: &str| set >> "ABCDEFGHJK".find(letter).unwrap() & 1 == 1;
        !words.iter().any(|word| word.split('*').all(has))
    };
    assert_eq!((0..1 << 10).filter(|set: &u32| set.count_ones() == 6).filter(is_full).count(), 136);
}

/// The replications' effects of `n` are 4, 6 and 5. Pooled, the variance within designs is 3.
#[test]
fn the_plan_decides_how_effects_are_judged() {
    let rows: [(_, &[f64]); 4] = [
        ("10,lifo", &[6.0, 9.0, 6.0]),
        ("9,fifo", &[2.0, 4.0, 3.0]),
        ("9,lifo", &[1.0, 3.0, 2.0]),
        ("10,fifo", &[5.0, 10.0, 9.0]),
    ];
    let of = |common| Effects::of(&recorded(&["n", "rule"], common, &rows), "y").unwrap();
    let half = |effects: &Effects| effects.get("n", 0.95).unwrap().interval.unwrap().half_width();
    assert_eq!(values(&of(true).all(0.95).unwrap())[..2], [("n", 5.0), ("rule", 1.0)]);
    assert_near(half(&of(true)), 4.302653 / 3_f64.sqrt(), 1e-6);
    assert_near(half(&of(false)), 2.306004, 1e-6);
    assert_eq!(half(&of(false).by_replication().unwrap()), half(&of(true)));
    assert!(of(true).to_string().contains("rule goes from lifo to fifo"));
    assert_refused(of(true).lenth(0.95), "does not hold with common random numbers");
}

#[test]
fn an_alias_of_opposite_sign_has_the_opposite_effect() {
    let design = lettered(4).fraction(["A = -BCD"]).unwrap();
    let results = measured(design.plan(), |p, s| 3.0 * p["C"] * p["D"] + normal(s, "shared"));
    let effects = Effects::of(&results, "y").unwrap();
    let active = effects.active(0.95).unwrap();
    assert_eq!((active.len(), &*active[0].term, &*active[0].aliases[0]), (1, "A*B", "-C*D"));
    assert_near(active[0].value, -6.0, 1e-12);
    assert_near(effects.get("C*D", 0.95).unwrap().value, 6.0, 1e-12);
    assert_refused(effects.get("A*B*C*D", 0.95), "aliased with the mean");
    assert_refused(effects.get("A^2", 0.95), "two levels cannot show");
}

#[test]
fn three_factors_among_a_hundred_are_found_at_any_scale() {
    let plan =
        numbered(100).fraction_of_resolution(4).unwrap().plan().independent().replications(2);
    for (offset, unit) in [(0.0, 1e-250), (1e12, 1.0), (-1e300, 1e299)] {
        let y = |p: &devs_design::Point, s: &_| {
            offset + unit * (3.0 * p["x99"] - 2.0 * p["x50"] + p["x0"] + normal(s, "e"))
        };
        let active = Effects::of(&measured(plan.clone(), y), "y").unwrap().active(0.99999).unwrap();
        assert_eq!(
            active.iter().map(|effect| &effect.term).collect::<Vec<_>>(),
            ["x99", "x50", "x0"]
        );
        assert_near(active[1].value / unit, -4.0, 0.4);
        assert_near(
            active[1].interval.unwrap().standard_error() / unit,
            2.0 / 512_f64.sqrt(),
            0.015,
        );
    }
}

#[test]
fn effects_that_cannot_be_had_or_judged_are_refused() {
    let of = |results: Results| Effects::of(&results, "y");
    let noise = |_: &_, streams: &_| normal(streams, "noise");
    assert_refused(
        of(measured(lettered(2).central_composite(Star::OnFaces).unwrap(), noise)),
        "\"A\" has 3",
    );
    let three: [(_, &[f64]); 3] = [("0,0", &[1.0]), ("0,1", &[2.0]), ("1,0", &[4.0])];
    assert_refused(
        of(recorded(&["a", "b"], false, &three)),
        "no full factorial or regular fraction",
    );
    let irregular = ["0,0,0", "1,0,0", "0,1,0", "1,1,1"].map(|levels| (levels, &[1.0][..]));
    assert_refused(
        of(recorded(&["a", "b", "c"], false, &irregular)),
        "no full factorial or regular fraction",
    );
    let uneven: [(_, &[f64]); 2] = [("0", &[1.0, 2.0]), ("1", &[2.0, 3.0, 5.0])];
    assert_refused(of(recorded(&["a"], true, &uneven)), "same replications");

    let once = |factors| lettered(factors).full_factorial().unwrap().plan().replications(1);
    assert_refused(of(measured(once(3), noise)).unwrap().active(0.95), "common random numbers");
    assert_refused(
        of(measured(once(2).independent(), noise)).unwrap().active(0.95),
        "too few runs",
    );
    assert_refused(
        of(measured(once(3).independent(), |p, _| p["A"])).unwrap().active(0.95),
        "exactly zero",
    );
    assert_refused(of(measured(once(3), noise)).unwrap().all(95.0), "between 0 and 1");
}
