//! How the time to load a network, and to find a zero-time loop in it, grows with its size.

use std::error::Error;
use std::time::{Duration, Instant};

use devs_input::Text;
use devs_tsm::{Definition, Event, Machine, ModelFile, Run, State, TsmNetwork};

/// The file of a ring of relays that pass an event on in no time.
fn ring(length: usize) -> Result<Text, devs_tsm::Error> {
    let relay = Machine::builder("relay")
        .inputs(["in"])
        .outputs(["out"])
        .state("idle", State::steady().on("in", "hot"))
        .state("hot", State::transitory(0, "idle").output("out"))
        .build()?;
    let mut ring = TsmNetwork::builder("ring").inputs(["go"]).connect("go", "r0.in");
    for number in 0..length {
        ring = ring.component(format!("r{number}"), &relay);
        ring = ring.connect(format!("r{number}.out"), format!("r{}.in", (number + 1) % length));
    }
    Ok(Text::new("ring.json", &Definition::from(ring.build()?).to_json()))
}

/// The time to read and start the model, and the time from there to the loop's error.
fn measure(text: &Text) -> Result<(Duration, Duration), Box<dyn Error>> {
    let start = Instant::now();
    let run = Run::new(ModelFile::parse(text)?.top()).inputs([Event::new(0, "go")]);
    let mut simulation = run.simulation()?;
    let loaded = start.elapsed();
    simulation.run().err().ok_or("the loop was not found")?;
    Ok((loaded, start.elapsed() - loaded))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("components  load (ms)  per component (µs)  find the loop (ms)");
    for length in [1_000, 10_000, 100_000] {
        let text = ring(length)?;
        let mut runs = (0..5).map(|_| measure(&text)).collect::<Result<Vec<_>, _>>()?;
        runs.sort();
        let [load, find] = <[Duration; 2]>::from(runs[2]).map(|time| time.as_secs_f64() * 1e3);
        println!("{length:10}  {load:9.1}  {:18.1}  {find:18.1}", load * 1e3 / length as f64);
    }
    Ok(())
}
