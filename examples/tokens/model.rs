//! Stations that pass tokens to one another at random.

use devs::prelude::*;

/// The SplitMix64 generator.
#[derive(Debug)]
pub(crate) struct SplitMix(pub(crate) u64);

impl SplitMix {
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }
}

#[derive(Debug)]
pub(crate) struct Token;

/// Serves its tokens one at a time, and sends each on by one of four outputs.
#[derive(Debug)]
pub(crate) struct Station {
    random: SplitMix,
    left: Time,
    tokens: u32,
    exit: u8,
    pub(crate) served: u64,
}

ports!(Station { in token: Token, out exits[4]: Token });

impl Station {
    pub(crate) fn new(index: usize) -> Self {
        let random = SplitMix(index as u64);
        let mut station = Self { random, left: Time::INFINITY, tokens: 1, exit: 0, served: 0 };
        station.start_service();
        station
    }

    fn start_service(&mut self) {
        let draw = self.random.next();
        self.left = Time::new((draw >> 40) + 1);
        self.exit = (draw & 3) as u8;
    }
}

impl Atomic for Station {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::exits.at(self.exit.into()), Token);
    }

    fn internal(&mut self, _: &Context) {
        self.served += 1;
        self.tokens -= 1;
        if self.tokens > 0 { self.start_service() } else { self.left = Time::INFINITY }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if self.tokens > 0 {
            self.left -= elapsed
        } else {
            self.start_service()
        }
        self.tokens += input.bag(Self::token).len() as u32;
    }
}

/// For each station and each of its outputs in turn: the sender, the output and the receiver.
pub(crate) fn wiring(n: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let mut random = SplitMix(12345);
    (0..4 * n)
        .map(move |k| (k / 4, k % 4, (k / 4 + 1 + (random.next() % (n as u64 - 1)) as usize) % n))
}

pub(crate) fn network(n: usize) -> Network {
    let mut net = Network::new("tokens");
    let stations: Vec<_> = (0..n).map(|i| net.add(i, Station::new(i))).collect();
    for (sender, exit, receiver) in wiring(n) {
        net.connect(stations[sender].exits.at(exit), stations[receiver].token);
    }
    net
}
