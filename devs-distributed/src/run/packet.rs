//! What one rank sends another in an exchange: messages, and then its status.
//!
//! Both ends are one program, so a packet is trusted to be whole.

use devs_checkpoint::transfer::Packed;
use devs_core::Time;

/// Stands for run control where the number of a link is expected.
pub(super) const STOP: u32 = u32::MAX;

/// The bytes that hold every time, infinity included.
const TIME: usize = 13;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    /// It has made no step, and has no event to come but perhaps a state event.
    Idle,
    /// It has done all that the round allows.
    Done,
    /// It has more of the window to do.
    Paused,
    Failed,
}

#[derive(Clone, Copy)]
pub(super) struct Status {
    pub(super) state: State,
    /// The time of its failure, or else the earliest at which it or a message from it can act.
    pub(super) time: Time,
}

pub(super) struct Entry<'a> {
    pub(super) link: u32,
    pub(super) arrival: Time,
    pub(super) message: Packed<&'a [u8]>,
}

pub(super) fn write_entry(packet: &mut Vec<u8>, entry: Entry) {
    packet.extend(entry.link.to_le_bytes());
    write_time(packet, entry.arrival);
    for bytes in [entry.message.value, entry.message.referents] {
        packet.extend((bytes.len() as u64).to_le_bytes());
        packet.extend(bytes);
    }
}

pub(super) fn write_status(packet: &mut Vec<u8>, status: Status) {
    packet.push(status.state as u8);
    write_time(packet, status.time);
}

fn write_time(packet: &mut Vec<u8>, time: Time) {
    packet.extend(&time.ticks().to_le_bytes()[..TIME]);
}

pub(super) fn read(packet: &[u8]) -> (Status, impl Iterator<Item = Entry<'_>>) {
    let (entries, status) = packet.split_at(packet.len() - 1 - TIME);
    let (mut entries, mut status) = (Reader(entries), Reader(status));
    let state = [State::Idle, State::Done, State::Paused, State::Failed][status.number(1) as usize];
    let next = move || {
        (!entries.0.is_empty()).then(|| Entry {
            link: entries.number(4) as u32,
            arrival: entries.time(),
            message: Packed { value: entries.bytes(), referents: entries.bytes() },
        })
    };
    (Status { state, time: status.time() }, std::iter::from_fn(next))
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("a packet is whole")
    }

    fn number(&mut self, length: usize) -> u128 {
        let mut bytes = [0; 16];
        bytes[..length].copy_from_slice(self.take(length));
        u128::from_le_bytes(bytes)
    }

    fn time(&mut self) -> Time {
        Time::from_ticks(self.number(TIME)).unwrap_or(Time::INFINITY)
    }

    fn bytes(&mut self) -> &'a [u8] {
        let length = self.number(8) as usize;
        self.take(length)
    }
}
