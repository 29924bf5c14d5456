use devs_core::{Time, TimeError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn parse(text: &str) -> Result<Time, TimeError> {
    text.parse()
}

#[test]
fn decimal_literals_are_exact() {
    assert_eq!(Time::new(0.1) + Time::new(0.2), Time::new(0.3));
    assert_eq!(Time::new(0.1 + 0.2), Time::new(0.3));
    assert_eq!(Time::new(0.1).ticks(), 100_000_000_000_000);
    assert_eq!(Time::new(123_456_789.123_456).to_string(), "123456789.123456");
    assert_eq!(Time::new(7) * 3, Time::units(21));
    assert_eq!([1, 2, 3].map(Time::new).into_iter().sum::<Time>(), Time::new(6));
}

#[test]
fn plain_numbers_serve_as_operands() {
    let mut time = Time::new(0.1) + 0.2 - "0.05";
    time += 1;
    assert_eq!(time, Time::new(1.25));
    assert_eq!([time * 4_usize, time * 4_u32, time * 4.0], [Time::new(5); 3]);
    assert_eq!(Time::new(0.1) * 0.1, Time::new(0.01));
    assert_eq!(Time::INFINITY * 0.5, Time::INFINITY);
}

#[test]
#[should_panic(expected = "cannot be negative, but this is 3 * -2")]
fn a_negative_multiple_panics_outside_a_model() {
    let _ = Time::new(3) * -2;
}

#[test]
fn a_positive_float_never_becomes_zero() {
    for tiny in [1e-16, 4e-16, 1e-300, f64::MIN_POSITIVE / 2.0] {
        assert_eq!(Time::new(tiny), Time::TICK);
    }
    assert_eq!(Time::new(-0.0), Time::ZERO);
}

#[test]
fn values_out_of_range_are_errors() {
    assert!(matches!(Time::try_new(-1), Err(TimeError::Negative(_))));
    assert!(matches!(Time::try_new(-1e-300), Err(TimeError::Negative(_))));
    assert!(matches!(Time::try_new(f64::NEG_INFINITY), Err(TimeError::Negative(_))));
    assert_eq!(Time::try_new(f64::NAN), Err(TimeError::NotANumber));
    // 2^96 ticks are 79,228,162,514,264.3 units.
    assert!(Time::try_new(79_228_162_514_264_u64).is_ok());
    for overflow in
        [Time::try_new(79_228_162_514_265_u64), Time::try_new(8e13), Time::try_new(1e300)]
    {
        assert!(matches!(overflow, Err(TimeError::Overflow(_))));
    }
    assert_eq!(Time::MAX.checked_add(Time::TICK), None);
    assert_eq!(Time::MAX.checked_mul(2), None);
    assert_eq!(Time::ZERO.checked_sub(Time::TICK), None);
}

#[test]
fn infinity_absorbs_finite_times() {
    assert_eq!(Time::new(f64::INFINITY), Time::INFINITY);
    assert_eq!(Time::INFINITY + Time::MAX, Time::INFINITY);
    assert_eq!(Time::INFINITY - Time::MAX, Time::INFINITY);
    assert_eq!(Time::INFINITY.checked_sub(Time::INFINITY), None);
    assert_eq!(Time::INFINITY.checked_mul(0), None);
    assert_eq!(Time::INFINITY.as_f64(), f64::INFINITY);
}

#[test]
#[should_panic(expected = "cannot be negative, but this is 1 - 2")]
fn a_negative_difference_panics_outside_a_model() {
    let _ = Time::new(1) - Time::new(2);
}

#[test]
fn text_is_read_exactly_or_refused() {
    for (text, shortest) in [
        ("2.50", "2.5"),
        ("+.5", "0.5"),
        ("5.", "5"),
        ("1E3", "1000"),
        ("12500e-18", ""),
        ("1000e-18", "0.000000000000001"),
        ("-0.0", "0"),
        ("0e99999999999", "0"),
        ("Infinity", "inf"),
        ("79228162514264.337593543950335", "79228162514264.337593543950335"),
    ] {
        assert_eq!(
            parse(text).map(|time| time.to_string()).unwrap_or_default(),
            shortest,
            "{text}"
        );
    }
    for text in ["", ".", "e5", "1e", "1,5", "1.2.3", " 1", "nan", "--1", "１"] {
        assert!(matches!(parse(text), Err(TimeError::Syntax(_))), "{text}");
    }
    assert!(matches!(parse("-inf"), Err(TimeError::Negative(_))));
    assert!(matches!(parse("1e-16"), Err(TimeError::TooPrecise(_))));
    assert!(matches!(parse("1e99999999999"), Err(TimeError::Overflow(_))));
    assert!(matches!(parse("79228162514264.337593543950336"), Err(TimeError::Overflow(_))));
}

#[test]
fn formatting_obeys_width_and_precision() {
    let time = Time::new(9.995);
    assert_eq!(format!("{time:8}|{time:<8}|{time:.2}|{time:.0}"), "   9.995|9.995   |10.00|10");
    assert_eq!(format!("{time:.17}"), "9.99500000000000000");
}

#[test]
fn json_holds_a_string_and_may_give_a_number() {
    assert_eq!(serde_json::to_string(&Time::new(0.1)).unwrap(), r#""0.1""#);
    let read: Vec<Time> = serde_json::from_str(r#"["inf", 3, 0.25]"#).unwrap();
    assert_eq!(read, [Time::INFINITY, Time::new(3), Time::new(0.25)]);
    assert!(serde_json::from_str::<Time>("-3").is_err());
}

fn seeded() -> ProptestConfig {
    let config = ProptestConfig::default();
    let rng_seed =
        if config.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { config.rng_seed };
    ProptestConfig { rng_seed, failure_persistence: None, ..config }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_time_survives_printing(ticks in 0..=Time::MAX.ticks(), shift in 0..96) {
        let time = Time::from_ticks(ticks >> shift).unwrap();
        prop_assert_eq!(parse(&time.to_string()), Ok(time));
    }

    #[test]
    fn a_float_rounds_as_the_standard_library_prints_it(mantissa in 1.0..7.9_f64, power in -14..14) {
        let value = mantissa * 10_f64.powi(power);
        let text = if value < 1.0 { format!("{value:.15}") } else { format!("{value:.14e}") };
        // Exact halves, which only floats with few fractional bits have, round up here and to even there.
        let half = format!("{value:.40e}")[16..42].trim_end_matches('0') == "5";
        prop_assume!(!half);
        prop_assert_eq!(Time::new(value), parse(&text).unwrap());
    }

    #[test]
    fn a_literal_of_15_digits_comes_back_as_the_same_float(digits in 0..1_000_000_000_000_000_u64, places in 2..=15) {
        let text = format!("{digits}e-{places}");
        let value: f64 = text.parse().unwrap();
        prop_assert_eq!(Time::new(value), parse(&text).unwrap());
        prop_assert_eq!(Time::new(value).as_f64(), value);
    }
}
