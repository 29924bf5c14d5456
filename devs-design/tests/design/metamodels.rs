use devs_design::{Factors, LackOfFit, Metamodel, Outside, Star, Terms, Units};
use devs_experiment::{Experiment, Results};

use crate::{assert_near, assert_refused, lettered, measured, normal, recorded};

/// Examples 12.6 and 12.7 of Banks, Carson, Nelson and Nicol, recomputed with statsmodels.
fn claims(common: bool) -> Results {
    let hours: [(_, &[f64]); 5] = [
        (100, &[8.1, 7.8, 7.0]),
        (150, &[9.6, 8.5, 9.0]),
        (200, &[10.9, 13.3, 11.6]),
        (250, &[12.7, 14.5, 14.7]),
        (300, &[16.5, 17.5, 16.3]),
    ];
    recorded(&["claims"], common, &hours)
}

fn natural(model: &Metamodel, term: &str) -> devs_experiment::Interval {
    model.coefficient(term, Units::Natural, 0.95).unwrap().interval
}

#[test]
fn the_textbooks_regression_is_reproduced() {
    let model = Metamodel::fit(&claims(false), "y", Terms::linear()).unwrap();
    let slope = natural(&model, "claims");
    assert_near(natural(&model, "intercept").mean(), 2.586667, 1e-6);
    assert_near(slope.mean(), 0.0464, 1e-12);
    assert_near(slope.mean() / slope.standard_error(), 15.104, 5e-4);
    assert_near(slope.low(), 0.039763, 1e-6);
    assert_near(slope.high(), 0.053037, 1e-6);
    assert_near(model.residuals().flat_map(|(_, each)| each).map(|r| r * r).sum(), 9.201333, 1e-6);
    assert_near(model.residual_mean_square(), 0.707795, 1e-6);
    assert_near(model.r_squared(), 0.946088, 1e-6);
    let LackOfFit::Pooled { f, freedom: (3, 10), p_value, .. } = model.lack_of_fit().unwrap()
    else {
        panic!()
    };
    assert_near(f, 0.727273, 1e-6);
    assert_near(p_value, 0.5587, 5e-5);
    assert!(model.to_string().contains("0.0464 ± 0.0066"), "{model}");
}

#[test]
fn with_common_random_numbers_each_replication_is_fitted_alone() {
    let fit = |common| Metamodel::fit(&claims(common), "y", Terms::linear()).unwrap();
    for model in [fit(true), fit(false).by_replication().unwrap()] {
        assert_near(natural(&model, "claims").mean(), 0.0464, 1e-12);
        assert_near(natural(&model, "claims").half_width(), 0.014459, 1e-6);
        assert!(matches!(model.lack_of_fit(), Ok(LackOfFit::ByReplication { .. })));
    }
}

/// The figures are NumPy's least squares on all 19 runs in natural units, with SciPy's t and F.
#[test]
fn categories_squares_and_uneven_replications_agree_with_numpy() {
    let rows: [(_, &[f64]); 9] = [
        ("10,a", &[3.1, 2.7]),
        ("10,b", &[4.0, 4.6, 4.1]),
        ("10,c", &[2.2]),
        ("20,a", &[5.3, 4.8, 5.9]),
        ("20,b", &[7.7, 7.0]),
        ("20,c", &[3.9, 3.1]),
        ("50,a", &[7.2, 8.1]),
        ("50,b", &[12.5]),
        ("50,c", &[4.4, 5.0, 4.1]),
    ];
    let model =
        Metamodel::fit(&recorded(&["x", "rule"], false, &rows), "y", Terms::quadratic()).unwrap();
    let expected = [
        ("intercept", 0.035338164, 1.233325535),
        ("x", 0.338850483, 0.105953553),
        ("rule[b]", 0.37963285, 0.614181039),
        ("rule[c]", -0.437468599, 0.684561004),
        ("x*rule[b]", 0.077985749, 0.02230869),
        ("x*rule[c]", -0.066167874, 0.020248532),
        ("x^2", -0.003502826, 0.001679021),
    ];
    let found = model.coefficients(Units::Natural, 0.95).unwrap();
    assert_eq!(found.len(), expected.len());
    for (coefficient, (term, mean, half_width)) in found.iter().zip(expected) {
        assert_eq!(coefficient.term, term);
        assert_near(coefficient.interval.mean(), mean, 1e-8);
        assert_near(coefficient.interval.half_width(), half_width, 1e-8);
    }
    let prediction = model.predict([("rule", "c"), ("x", "35")], 0.95).unwrap();
    assert_near(prediction.interval.mean(), 4.850798913, 1e-8);
    assert_near(prediction.interval.half_width(), 0.622678344, 1e-8);
    assert_near(model.r_squared(), 0.977080186, 1e-8);
    assert_near(model.lack_of_fit().unwrap().p_value(), 0.717312680, 1e-8);
    assert_refused(model.predict([("rule", "d"), ("x", "35")], 0.95), "no category \"d\"");
    assert_refused(model.predict([("x", 35)], 0.95), "lacks the factor \"rule\"");
}

/// Exercise 18 of the same chapter. The cost itself is least at 2.6112.
#[test]
fn a_quadratic_through_exact_costs_has_its_known_least() {
    let cost =
        |&x: &i32, _: &_| 2000.0 * f64::from(x) + 20000.0 * (1.0 - (-1.0 / f64::from(x)).exp());
    let model =
        Metamodel::fit(&measured(Experiment::sweep("x", 1..=10), cost), "y", Terms::quadratic())
            .unwrap();
    assert_near(-natural(&model, "x").mean() / (2.0 * natural(&model, "x^2").mean()), 2.8330, 5e-5);
    assert!(model.cautions()[0].contains("lacks terms"));
}

#[test]
fn rounding_is_no_effect_and_no_lack_of_fit_at_any_scale() {
    for (low, width, unit) in [(0.1, 0.7, 1.0), (1e9, 8.0, 1e-200), (-3e-100, 2e-100, 1e200)] {
        let factors = Factors::new().continuous("x", low..=low + width).continuous("z", 1.0..=2.0);
        let plan = factors.latin_hypercube(20, 1).unwrap().replications(5);
        let exact =
            |p: &devs_design::Point| unit * (7.0 + ((p["x"] - low) / width).powi(2) + p["z"] / 3.0);
        let shared = measured(plan.clone(), |p, s| exact(p) + unit * normal(s, "shared"));
        for results in [shared, measured(plan.independent(), |p, _| exact(p))] {
            let model = Metamodel::fit(&results, "y", Terms::quadratic()).unwrap();
            let p = |term| model.coefficient(term, Units::Coded, 0.95).unwrap().p_value;
            assert!(p("x^2") < 1e-9 && p("z^2") > 0.3 && p("z*x") > 0.3, "{model}");
            assert!(model.cautions().is_empty(), "{model}");
            let at = |z| {
                model.predict([("x", low + width / 2.0), ("z", z)], 0.95).unwrap().interval.mean()
            };
            assert_near((at(1.8) - at(1.2)) / unit, 0.2, 1e-9);
        }
    }
}

#[test]
fn a_prediction_warns_outside_the_designs() {
    let results = measured(lettered(2).central_composite(Star::Outside).unwrap(), |p, s| {
        p["A"] + normal(s, "e")
    });
    let model = Metamodel::fit(&results, "y", Terms::quadratic()).unwrap();
    let at = |a: f64, b: f64| model.predict([("A", a), ("B", b)], 0.95).unwrap();
    assert_eq!(
        [at(1.0, -1.0).outside, at(0.0, 1.4).outside, at(0.3, 0.2).outside],
        [None, None, None]
    );
    assert_eq!(at(0.0, 1.5).outside, Some(Outside::Range("B".into())));
    assert_eq!(at(1.3, 1.3).outside, Some(Outside::Region));
    assert!(
        at(0.0, 1.5).to_string().ends_with("(warning: \"B\" is outside the range that was run)")
    );
    assert_refused(model.predict([("A", f64::NAN), ("B", 0.0)], 0.95), "finite number");
    assert_refused(model.predict([("A", 1e200), ("B", 0.0)], 0.95), "out of the range");
}

#[test]
fn aliased_terms_and_too_few_runs_are_refused() {
    let noise = |_: &_, streams: &_| normal(streams, "noise");
    let half = lettered(4).fraction(["D = ABC"]).unwrap().plan();
    let fit =
        |plan: &Experiment<_>, terms| Metamodel::fit(&measured(plan.clone(), noise), "y", terms);
    assert_refused(fit(&half, Terms::named(["A*B", "D*C"])), "C*D is aliased with A*B:");
    assert_refused(fit(&half, Terms::named(["A", "A^2"])), "A^2 is aliased with the intercept:");
    assert_refused(
        fit(&half, Terms::interactions(2)),
        "too few runs: the model has 11 coefficients, but only 8 designs",
    );
    assert!(fit(&half, Terms::interactions(2).without(["B*C", "B*D", "C*D"])).is_ok());
    assert_refused(fit(&half, Terms::named(["A*Z"])), "no factor named \"Z\"");
    assert_refused(fit(&half, Terms::named(["A^99999999999"])), "at most 16");
    let once = half.replications(1);
    assert_refused(fit(&once, Terms::linear()), "at least 2 replications");
    assert_refused(
        fit(&once.clone().independent(), Terms::interactions(3).among(["A", "B", "C"])),
        "none to estimate the noise",
    );
    assert_refused(
        fit(&once.independent(), Terms::linear()).unwrap().lack_of_fit(),
        "needs replications",
    );

    let shares =
        ["1,1,4", "1,4,1", "4,1,1", "2,2,2", "3,2,1"].map(|levels| (levels, &[1.0, 2.0][..]));
    let fit = Metamodel::fit(&recorded(&["a", "b", "c"], true, &shares), "y", Terms::linear());
    assert_refused(fit, "c is aliased with the intercept and a and b");
}

#[test]
fn unequal_noise_is_pointed_out() {
    let plan = Experiment::sweep("x", [1.0, 2.0, 3.0]).independent().replications(30);
    let fit = |power| {
        let results = measured(plan.clone(), |x: &f64, s| x.powi(power) * normal(s, "noise"));
        Metamodel::fit(&results, "y", Terms::quadratic()).unwrap()
    };
    assert!(fit(0).cautions().is_empty());
    assert!(fit(2).cautions()[0].contains("noise differs"));
    assert!(fit(2).by_replication().unwrap().cautions().is_empty());
}
