//! The four DEVStone models.

use devs::prelude::*;

/// Passive until it gets input; then it sends one message after zero time.
#[derive(Debug, Default)]
struct Stone {
    active: bool,
    internal: u64,
    external: u64,
    messages: u64,
}

ports!(Stone { in input: (), out output: () });

impl Atomic for Stone {
    fn time_advance(&self) -> Time {
        if self.active { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::output, ());
    }

    fn internal(&mut self, _: &Context) {
        self.internal += 1;
        self.active = false;
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.external += 1;
        self.messages += input.bag(Self::input).len() as u64;
        self.active = true;
    }
}

/// Sends one message at time zero.
#[derive(Debug)]
struct Seeder(Time);

ports!(Seeder { out seed: () });

impl Atomic for Seeder {
    fn time_advance(&self) -> Time {
        self.0
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::seed, ());
    }

    fn internal(&mut self, _: &Context) {
        self.0 = Time::INFINITY;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Shape {
    /// Independent atomics at each level.
    #[value(name = "LI")]
    Li,
    /// A chain at each level.
    #[value(name = "HI")]
    Hi,
    /// A chain with a second input and output.
    #[value(name = "HO")]
    Ho,
    /// A triangle of rows at each level.
    #[value(name = "HOmod")]
    HoMod,
}

/// One level, with all those inside it. LI and HI leave the second input and output unused.
#[derive(Clone, Copy)]
struct Level {
    shape: Shape,
    width: usize,
    depth: usize,
}

ports!(Level { in in1: (), in in2: (), out out1: (), out out2: () });

impl Coupled for Level {
    fn build(self, net: &mut Network<Self>) {
        if self.depth == 1 {
            let stone = net.add("stone", Stone::default());
            net.connect(Self::in1, stone.input);
            net.connect(stone.output, Self::out1);
            return;
        }
        let inner = net.add("inner", Self { depth: self.depth - 1, ..self });
        net.connect(Self::in1, inner.in1);
        net.connect(inner.out1, Self::out1);
        match self.shape {
            Shape::HoMod => self.triangle(net, inner),
            _ => self.chain(net, inner),
        }
    }
}

impl Level {
    fn chain(self, net: &mut Network<Self>, inner: Handle<Self>) {
        let second_ports = self.shape == Shape::Ho;
        if second_ports {
            net.connect(Self::in1, inner.in2);
        }
        let mut previous = None;
        for i in 1..self.width {
            let stone = net.add(i, Stone::default());
            net.connect(if second_ports { Self::in2 } else { Self::in1 }, stone.input);
            if second_ports {
                net.connect(stone.output, Self::out2);
            }
            if let Some(previous) =
                previous.replace(stone.output).filter(|_| self.shape != Shape::Li)
            {
                net.connect(previous, stone.input);
            }
        }
    }

    fn triangle(self, net: &mut Network<Self>, inner: Handle<Self>) {
        let mut above: Vec<Handle<Stone>> = Vec::new();
        for row in 1..=self.width {
            let length = self.width + 1 - row.max(2);
            let stones: Vec<_> =
                (0..length).map(|i| net.add(format_args!("{row}.{i}"), Stone::default())).collect();
            for (i, stone) in stones.iter().enumerate() {
                if row == 1 || i == 0 {
                    net.connect(Self::in2, stone.input);
                }
                match row {
                    1 => net.connect(stone.output, inner.in2),
                    2 => above.iter().for_each(|target| net.connect(stone.output, target.input)),
                    _ => net.connect(stone.output, above[i + 1].input),
                }
            }
            above = stones;
        }
    }
}

pub(crate) fn network(shape: Shape, width: usize, depth: usize) -> Network {
    let mut net = Network::new("devstone");
    let seeder = net.add("seeder", Seeder(Time::ZERO));
    let level = net.add("level", Level { shape, width, depth });
    net.connect(seeder.seed, level.in1);
    net.connect(seeder.seed, level.in2);
    net
}

/// What the atomics of a run have done. A confluent transition counts as internal and as external.
#[derive(Default)]
pub(crate) struct Counts {
    pub(crate) atomics: u64,
    pub(crate) internal: u64,
    pub(crate) external: u64,
    pub(crate) messages: u64,
}

impl Counts {
    pub(crate) fn of(sim: &Simulation) -> Self {
        sim.models::<Stone>().fold(Self::default(), |sum, stone| Self {
            atomics: sum.atomics + 1,
            internal: sum.internal + stone.internal,
            external: sum.external + stone.external,
            messages: sum.messages + stone.messages,
        })
    }
}
