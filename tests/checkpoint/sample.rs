//! Every release opens the checkpoint that the first one wrote.

use devs::Time;
use devs::checkpoint::Checkpoint;

use super::hybrids::assert_heard;
use super::plant::{first_half, plant, registry, second_half};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/checkpoint-v1.bin");

#[test]
fn the_sample_of_version_1_goes_on_as_its_model_says() {
    let plant = plant();
    let mut sim = Checkpoint::read(SAMPLE).unwrap().restore(plant.net, &registry()).unwrap();
    assert_eq!(sim.now(), Time::new(5));
    let rings = sim.record(plant.ring).unwrap();
    assert_eq!(second_half(&mut sim), second_half(&mut first_half()));
    let expected = [(9, 42), (12, 101), (15, 7)].map(|(time, number)| (Time::new(time), number));
    assert_eq!(sim.recorded(rings), expected);
    assert_heard(sim.find("cellar/tank").unwrap(), [0.0, 1.0, 6.25]);
}

#[test]
#[ignore = "writes the sample of a new format version; a released one is never replaced"]
fn write_the_sample() {
    assert!(!std::fs::exists(SAMPLE).unwrap(), "{SAMPLE} exists");
    Checkpoint::capture(&first_half(), &registry()).unwrap().write(SAMPLE).unwrap();
}
