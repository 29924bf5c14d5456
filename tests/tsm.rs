//! The `barrel` and `cranes` examples, and the stored sample of the TSM file format.

#[path = "../examples/barrel/model.rs"]
mod barrel;
#[path = "../examples/cranes/model.rs"]
mod cranes;

use devs::Engine;
use devs::input::Text;
use devs::tsm::{Definition, Event, ModelFile, Run};

fn text(file: &str) -> Text {
    Text::read(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn the_examples_equal_their_files_and_give_the_expected_traces() {
    let examples: [(_, Definition); 2] =
        [("barrel", barrel::filler().unwrap().into()), ("cranes", cranes::yard().unwrap().into())];
    for (name, model) in examples {
        let data = |suffix| text(&format!("examples/data/tsm/{name}.{suffix}"));
        assert_eq!(ModelFile::parse(&data("json")).unwrap().top(), &model);
        let run = Run::new(&model).inputs(model.read_inputs(&data("input.csv")).unwrap());
        for engine in [Engine::Fast, Engine::Abstract] {
            let outputs = run.clone().engine(engine).outputs_until(1000).unwrap();
            let rows: String = outputs.iter().map(|event| format!("{event}\n")).collect();
            assert_eq!(format!("{}\n{rows}", Event::HEADER), data("expected.csv").as_str());
        }
    }
}

#[test]
fn a_file_of_version_1_still_opens_and_means_the_same() {
    let file = ModelFile::parse(&text("tests/fixtures/devs-tsm-1.json")).unwrap();
    let events = |list: &[(f64, &str)]| {
        list.iter().map(|&(time, name)| Event::new(time, name)).collect::<Vec<_>>()
    };
    let inputs = events(&[(0.0, "press"), (1.0, "press"), (5.0, "press"), (6.0, "dim")]);
    let expected = events(&[(3.5, "upper"), (3.5, "lower"), (7.5, "upper"), (7.5, "faded")]);
    assert_eq!(Run::new(file.top()).inputs(inputs).outputs_until(10).unwrap(), expected);
}
