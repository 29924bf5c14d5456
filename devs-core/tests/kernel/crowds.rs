//! The fast engine changes its ways with a model's size, its fan-out and the spread of its times.
//! Random models on each side of those thresholds must run as on the abstract simulator.

use devs_core::{
    Atomic, Context, Engine, Formalism, Inputs, Network, Options, Outputs, Simulation, Time, ports,
};

/// SplitMix64's mixing function.
pub(crate) fn mix(state: u64, value: u64) -> u64 {
    let mut z = (state ^ value).wrapping_add(0x9E37_79B9_7F4A_7C15);
    z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}

#[derive(Clone, Copy, Debug)]
enum Delays {
    /// Few values, so that many components act at once.
    Coarse,
    /// Hardly any two alike, so that components act alone.
    Fine,
    /// From a tick to billions of units.
    Skewed,
}

/// Its digest sums up all that has happened to it, and decides what it does next.
#[derive(Debug)]
struct Person {
    digest: u64,
    delays: Delays,
    left: Time,
    /// How many more internal transitions it makes.
    energy: u32,
}

ports!(Person { in ears[2]: u64, out whisper: u64, out talk: u64, out shout: u64 });

impl Person {
    fn note(&mut self, value: u64) {
        self.digest = mix(self.digest, value);
    }

    fn delay(&self) -> Time {
        let draw = mix(self.digest, 1);
        match self.delays {
            _ if self.energy == 0 => Time::INFINITY,
            _ if draw.is_multiple_of(8) => Time::ZERO,
            Delays::Coarse => Time::new(1 + (draw >> 63)),
            Delays::Fine => Time::new(1e-6) * (draw >> 40),
            Delays::Skewed => Time::from_ticks(u128::from(draw) << 20 >> (draw % 84)).unwrap(),
        }
    }
}

impl Atomic for Person {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let port =
            [Self::whisper, Self::whisper, Self::talk, Self::shout][self.digest as usize % 4];
        out.send_all(port, (0..=self.digest >> 63).map(|copy| mix(self.digest, copy)));
    }

    fn internal(&mut self, context: &Context) {
        self.note(context.now().ticks() as u64);
        self.energy -= 1;
        self.left = self.delay();
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.note(elapsed.ticks() as u64);
        self.note(input.bag(Self::ears.at(0)).len() as u64);
        if self.digest.is_multiple_of(2) {
            input.each(Self::ears).for_each(|(ear, word)| self.note(mix(*word, ear as u64)));
        }
        self.left = if self.digest.is_multiple_of(3) { self.delay() } else { self.left - elapsed };
    }
}

/// A whisper reaches one person and talk three. One in eight can shout, which reaches up to twenty.
fn crowd(size: usize, energy: u32, delays: Delays) -> Network {
    let mut net = Network::new("crowd");
    let mut add = |number| {
        let mut person = Person { digest: number as u64, delays, left: Time::ZERO, energy };
        person.left = person.delay();
        net.add(number, person)
    };
    let people: Vec<_> = (0..size).map(&mut add).collect();
    for (number, person) in people.iter().enumerate() {
        let loud = if number.is_multiple_of(8) { 20 } else { 0 };
        for (port, reach) in [(person.whisper, 1), (person.talk, 3), (person.shout, loud)] {
            let first = mix(number as u64, reach as u64) as usize % size;
            for hearer in (first..first + reach.min(size)).map(|hearer| hearer % size) {
                if hearer != number {
                    net.connect(port, people[hearer].ears.at((number + hearer) % 2));
                }
            }
        }
    }
    net
}

/// The steps, the last time and the digests, with a pause on the way.
fn outcome(net: Network, options: Options) -> (u64, Time, Vec<u64>) {
    let mut sim = Simulation::with(net, options).unwrap();
    sim.run_until(1).unwrap();
    sim.run().unwrap();
    (sim.steps(), sim.now(), sim.models::<Person>().map(|person| person.digest).collect())
}

fn assert_as_abstract(size: usize, energy: u32, formalism: Formalism, delays: &[Delays]) {
    for &delays in delays {
        let run =
            |options: Options| outcome(crowd(size, energy, delays), options.formalism(formalism));
        let expected = run(Engine::Abstract.into());
        assert!(run(Options::new()) == expected, "{size}, {formalism:?}, {delays:?}");
        #[cfg(feature = "threads")]
        assert!(run(Options::new().threads(2)) == expected, "{size}, {delays:?}, on threads");
    }
}

const ALL: [Delays; 3] = [Delays::Coarse, Delays::Fine, Delays::Skewed];

#[test]
fn small_crowds_run_as_on_the_abstract_simulator() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        for size in [2, 32, 33] {
            assert_as_abstract(size, 20, formalism, &ALL);
        }
    }
}

#[test]
fn hundreds_run_as_on_the_abstract_simulator() {
    assert_as_abstract(300, 3, Formalism::Parallel, &ALL);
    assert_as_abstract(300, 2, Formalism::Classic, &ALL);
}

#[test]
fn thousands_run_as_on_the_abstract_simulator() {
    assert_as_abstract(3100, 2, Formalism::Parallel, &[Delays::Coarse]);
    assert_as_abstract(3100, 1, Formalism::Parallel, &[Delays::Fine]);
}
