//! The transport over MPI.
//!
//! An exchange is one all-to-all of small slots. Each holds a packet's length and, if it fits, the
//! packet. Longer ones follow between the two ranks concerned, so a quiet round costs one collective.

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request;
use mpi::traits::{
    Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Root, Source,
};

use super::transport::Transport;

const SLOT: usize = 128;
const LENGTH: usize = size_of::<u64>();

/// MPI counts bytes in 32 bits, so more than this goes in pieces.
const PIECE: usize = 1 << 30;

const LONG_PACKET: mpi::Tag = 1;
const SINGLE: mpi::Tag = 2;

pub(super) struct World {
    universe: Universe,
    sent: Vec<u8>,
    received: Vec<u8>,
}

impl World {
    pub(super) fn join() -> Result<Self, &'static str> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or("a process joins once; clone the `Ranks` that it has")?;
        if threading < Threading::Serialized {
            return Err("this MPI library cannot be used in a program with threads");
        }
        let slots = vec![0; SLOT * universe.world().size() as usize];
        Ok(Self { universe, sent: slots.clone(), received: slots })
    }
}

fn is_long(packet: &[u8]) -> bool {
    LENGTH + packet.len() > SLOT
}

impl Transport for World {
    fn place(&self) -> (usize, usize) {
        let world = self.universe.world();
        (world.rank() as usize, world.size() as usize)
    }

    fn has_launcher(&self) -> bool {
        true
    }

    fn exchange(&mut self, outgoing: &[Vec<u8>], incoming: &mut [Vec<u8>]) {
        let world = self.universe.world();
        for (slot, packet) in self.sent.chunks_mut(SLOT).zip(outgoing) {
            slot[..LENGTH].copy_from_slice(&(packet.len() as u64).to_le_bytes());
            if !is_long(packet) {
                slot[LENGTH..][..packet.len()].copy_from_slice(packet);
            }
        }
        world.all_to_all_into(&self.sent[..], &mut self.received[..]);
        for (slot, packet) in self.received.chunks(SLOT).zip(&mut *incoming) {
            let (length, rest) = slot.split_first_chunk().expect("a slot holds a length");
            let length = u64::from_le_bytes(*length) as usize;
            packet.clear();
            packet.extend(rest.get(..length).unwrap_or_default());
            packet.resize(length, 0);
        }
        if !outgoing.iter().chain(&*incoming).any(|packet| is_long(packet)) {
            return;
        }
        request::scope(|scope| {
            let mut sending = Vec::new();
            for (rank, packet) in (0..).zip(outgoing).filter(|(_, packet)| is_long(packet)) {
                let send = |piece| {
                    world.process_at_rank(rank).immediate_send_with_tag(scope, piece, LONG_PACKET)
                };
                sending.extend(packet.chunks(PIECE).map(send));
            }
            for (rank, packet) in (0..).zip(incoming).filter(|(_, packet)| is_long(packet)) {
                for piece in packet.chunks_mut(PIECE) {
                    world.process_at_rank(rank).receive_into_with_tag(piece, LONG_PACKET);
                }
            }
            sending.into_iter().for_each(|request| request.wait_without_status());
        });
    }

    fn broadcast(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        let world = self.universe.world();
        let (first, mut length) = (world.process_at_rank(0), bytes.len() as u64);
        first.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        bytes.chunks_mut(PIECE).for_each(|piece| first.broadcast_into(piece));
        bytes
    }

    fn send(&mut self, rank: usize, bytes: Vec<u8>) {
        self.universe.world().process_at_rank(rank as mpi::Rank).send_with_tag(&bytes[..], SINGLE);
    }

    fn try_receive(&mut self) -> Option<(usize, Vec<u8>)> {
        let world = self.universe.world();
        // A probe that finds nothing lets the library take in what has arrived, for the next to find.
        let probe = || world.any_process().immediate_matched_probe_with_tag(SINGLE);
        let (bytes, status) = probe().or_else(probe)?.matched_receive_vec();
        Some((status.source_rank() as usize, bytes))
    }
}
