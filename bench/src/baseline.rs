//! The tokens model with no framework.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::measure::{Outcome, measure};
use crate::tokens::{SplitMix, wiring};

/// A station's own logic, which the peers' models share.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct Desk {
    random: u64,
    tokens: u32,
    pub(crate) exit: u8,
}

impl Desk {
    /// A desk without its first token.
    pub(crate) fn new(index: usize) -> Self {
        Self { random: index as u64, tokens: 0, exit: 0 }
    }

    /// Takes a token, and returns the length of the service if one starts.
    pub(crate) fn receive(&mut self) -> Option<u64> {
        self.tokens += 1;
        (self.tokens == 1).then(|| self.start())
    }

    /// Ends a service, and returns the length of the next if one starts.
    pub(crate) fn finish(&mut self) -> Option<u64> {
        self.tokens -= 1;
        (self.tokens > 0).then(|| self.start())
    }

    fn start(&mut self) -> u64 {
        let mut random = SplitMix(self.random);
        let draw = random.next();
        (self.random, self.exit) = (random.0, (draw & 3) as u8);
        (draw >> 40) + 1
    }
}

pub(crate) fn tokens(n: usize, horizon: u64) -> Outcome {
    let build = || {
        let mut stations: Vec<_> = (0..n).map(|index| (Desk::new(index), [0_u32; 4])).collect();
        wiring(n).for_each(|(sender, exit, receiver)| stations[sender].1[exit] = receiver as u32);
        let first = (0..)
            .zip(&mut stations)
            .filter_map(|(index, (desk, _))| Some(Reverse((desk.receive()?, index))));
        let queue: BinaryHeap<Reverse<(u64, u32)>> = first.collect();
        Ok((stations, queue, 0))
    };
    measure(
        build,
        |(stations, queue, events)| {
            while let Some(Reverse((now, sender))) = queue.pop().filter(|next| next.0.0 < horizon) {
                *events += 1;
                let (desk, receivers) = &mut stations[sender as usize];
                let receiver = receivers[usize::from(desk.exit)];
                if let Some(service) = desk.finish() {
                    queue.push(Reverse((now + service, sender)));
                }
                if let Some(service) = stations[receiver as usize].0.receive() {
                    queue.push(Reverse((now + service, receiver)));
                }
            }
            Ok(())
        },
        |(_, _, events)| vec![events],
    )
}
