use devs_experiment::rand_distr::Normal;
use devs_experiment::{Interval, Streams};

use crate::{assert_near, assert_refused};

#[test]
fn the_t_quantiles_are_those_of_scipy() {
    for (count, confidence, t) in [
        (2, 0.95, 12.706204736174694),
        (2, 0.999999, 636619.7723487513),
        (3, 0.5, 0.8164965809277261),
        (10, 0.95, 2.262157162798205),
        (10, 0.01, 0.01288583483194916),
        (31, 0.99, 2.7499956535672254),
        (2001, 0.95, 1.9611508260994377),
        (2002, 0.9999, 3.8984497273517853),
        (300_000, 0.95, 1.9599718921685414),
    ] {
        let values: Vec<f64> = (0..count).map(f64::from).collect();
        let interval = Interval::of(&values, confidence).unwrap();
        assert_near(interval.half_width() / interval.standard_error(), t, 1e-9 * t);
    }
}

#[test]
fn nine_in_ten_intervals_of_ninety_percent_cover_the_mean() {
    let (mut stream, normal) = (Streams::new(1, 0).get("test"), Normal::new(5.0, 2.0).unwrap());
    let mut covers =
        || Interval::of(&[(); 4].map(|()| stream.sample(normal)), 0.9).unwrap().contains(5.0);
    let covered = (0..2000).filter(|_| covers()).count();
    assert_near(covered as f64, 1800.0, 4.0 * 180_f64.sqrt());
}

#[test]
fn an_interval_prints_two_digits_of_its_half_width() {
    let around =
        |mean: f64, step: f64| Interval::of(&[mean - step, mean, mean + step], 0.95).unwrap();
    assert_eq!(around(0.5, 0.001).to_string(), "0.5000 ± 0.0025");
    assert_eq!(around(5000.0, 100.0).to_string(), "5000 ± 248");
    assert_eq!(around(0.25, 0.0).to_string(), "0.25 ± 0");
    assert_eq!(format!("{:<14.2}|", around(10.0, 1.0)), "10.00 ± 2.48  |");
}

#[test]
fn what_gives_no_interval_is_refused() {
    assert_refused(Interval::of(&[1.0], 0.95), "replications must be at least 2");
    assert_refused(Interval::of(&[1.0, 2.0], 95.0), "such as 0.95");
    assert_refused(Interval::of(&[1.0, f64::NAN], 0.95), "index 1");
    assert_refused(Interval::paired(&[1.0, 2.0], &[1.0, 2.0, 3.0], 0.95), "2 and 3");
}
