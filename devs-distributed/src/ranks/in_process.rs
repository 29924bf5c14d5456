//! Ranks without MPI: a process that is alone, or threads that stand in for a job in tests.

use std::mem;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Barrier, Mutex};

use super::transport::Transport;

/// Packets by sender, and then by receiver.
type Table = Mutex<Vec<Vec<Vec<u8>>>>;

pub(super) struct Thread {
    rank: usize,
    /// Exchanges use the two in turn, so that one barrier keeps a packet from overtaking another.
    table: Arc<[Table; 2]>,
    turn: usize,
    barrier: Arc<Barrier>,
    others: Vec<Sender<(usize, Vec<u8>)>>,
    inbox: Receiver<(usize, Vec<u8>)>,
}

impl Thread {
    pub(super) fn group(count: usize) -> Vec<Self> {
        let table = Arc::new([(); 2].map(|()| Mutex::new(vec![Vec::new(); count])));
        let barrier = Arc::new(Barrier::new(count));
        let (others, inboxes): (Vec<_>, Vec<_>) = (0..count).map(|_| mpsc::channel()).unzip();
        let member = |(rank, inbox)| {
            let (table, barrier, others) =
                (Arc::clone(&table), Arc::clone(&barrier), others.clone());
            Self { rank, table, turn: 0, barrier, others, inbox }
        };
        inboxes.into_iter().enumerate().map(member).collect()
    }
}

impl Transport for Thread {
    fn place(&self) -> (usize, usize) {
        (self.rank, self.others.len())
    }

    fn has_launcher(&self) -> bool {
        false
    }

    fn exchange(&mut self, outgoing: &[Vec<u8>], incoming: &mut [Vec<u8>]) {
        if let ([sent], [received]) = (outgoing, &mut *incoming) {
            return received.clone_from(sent);
        }
        self.turn = 1 - self.turn;
        let table = || self.table[self.turn].lock().expect("nothing panics under this lock");
        table()[self.rank] = outgoing.to_vec();
        self.barrier.wait();
        for (packet, sent) in incoming.iter_mut().zip(&mut *table()) {
            *packet = mem::take(&mut sent[self.rank]);
        }
    }

    fn broadcast(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        let mut incoming = vec![Vec::new(); self.others.len()];
        self.exchange(&vec![bytes; incoming.len()], &mut incoming);
        incoming.swap_remove(0)
    }

    fn send(&mut self, rank: usize, bytes: Vec<u8>) {
        self.others[rank].send((self.rank, bytes)).expect("a rank leaves only after an exchange");
    }

    fn try_receive(&mut self) -> Option<(usize, Vec<u8>)> {
        self.inbox.try_recv().ok()
    }
}
