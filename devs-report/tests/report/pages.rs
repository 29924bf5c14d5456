use devs_core::{Network, Simulation};
use devs_report::{Format, TraceOptions};
use serde_json::{Value, json};

use crate::files::{SAMPLE, converted, lone_trace, written};
use crate::models::Worker;

pub(crate) fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"<script id="data" type="application/json">"#).unwrap();
    serde_json::from_str(&rest[..rest.find('<').unwrap()]).unwrap()
}

#[test]
fn text_adds_no_tag_to_the_page() {
    let markup = "</title></script><!--<script>";
    let (plain, _) = converted(SAMPLE, Format::Html, &TraceOptions::new()).unwrap();
    let (page, _) =
        converted(SAMPLE.replace("pot", markup), Format::Html, &TraceOptions::new().title(markup))
            .unwrap();
    assert_eq!(page.matches('<').count(), plain.matches('<').count());
    assert!(data(&page)["texts"].as_array().unwrap().contains(&markup.into()));
}

#[test]
fn a_page_stops_at_the_event_limit_and_says_so() {
    let page =
        |limit| converted(SAMPLE, Format::Html, &TraceOptions::new().max_events(limit)).unwrap();
    assert_eq!(page(17).1, []);
    let (cut, warnings) = page(9);
    assert!(
        warnings[0].to_string().contains("it ends at time 7.125 of 12, after 9 of 17 events"),
        "{warnings:?}"
    );
    assert_eq!(data(&cut)["notices"], json!([warnings[0].to_string()]));
}

#[test]
fn a_page_of_a_huge_model_shows_a_part_and_says_so() {
    let mut farm = Network::new("farm");
    (0..21_000).for_each(|number| _ = farm.add(number, Worker::Idle));
    let data = data(&written(Simulation::new(farm).unwrap(), 1, Format::Html, TraceOptions::new()));
    assert_eq!(data["opening"], 20_000);
    assert!(data["notices"][0].as_str().unwrap().contains("leaves out 1,001 of its components"));
}

#[test]
fn thinning_a_signal_keeps_its_peaks_and_its_ends() {
    const SAMPLES: u32 = 10_003;
    let peaks = [(77, 9.0), (5_001, -9.0), (9_002, 8.0), (9_003, -8.0)];
    let value = |time| {
        peaks.iter().find(|peak| peak.0 == time).map_or(f64::from(time % 7) / 7.0, |peak| peak.1)
    };
    let sample = |time| {
        format!(r#"{{"time":"{time}","id":1,"type":"sample","name":"x","value":{}}}"#, value(time))
    };
    let opening = lone_trace([]);
    let lines: Vec<_> =
        opening.lines().take(3).map(str::to_owned).chain((1..=SAMPLES).map(sample)).collect();
    let (page, warnings) =
        converted(lines.join("\n"), Format::Html, &TraceOptions::new().max_samples(1000)).unwrap();
    assert!(warnings[1].to_string().contains("too many samples"));

    let data = data(&page);
    let column =
        |name| serde_json::from_value::<Vec<f64>>(data["signals"][0][name].clone()).unwrap();
    let points: Vec<_> =
        column("times").into_iter().map(|time| time as u32).zip(column("values")).collect();
    assert!(points.len() < 1_010 && points.is_sorted_by(|a, b| a.0 < b.0));
    assert_eq!((points[0].0, points[points.len() - 1].0), (1, SAMPLES));
    assert!(peaks.iter().all(|peak| points.contains(peak)));
}
