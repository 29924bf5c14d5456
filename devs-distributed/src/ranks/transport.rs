//! All that the protocols need of MPI.

/// Moves bytes between ranks. It has no errors: MPI ends the job when a rank is lost.
pub(super) trait Transport: Send {
    /// This rank, and the number of ranks.
    fn place(&self) -> (usize, usize);

    /// Whether the whole job ends when this process does.
    fn has_launcher(&self) -> bool;

    /// Called by all: sends a packet to each rank, itself included, and receives one from each.
    fn exchange(&mut self, outgoing: &[Vec<u8>], incoming: &mut [Vec<u8>]);

    /// Called by all: returns the first rank's bytes.
    fn broadcast(&mut self, bytes: Vec<u8>) -> Vec<u8>;

    /// Sends to one rank, which may have to receive before this returns.
    fn send(&mut self, rank: usize, bytes: Vec<u8>);

    /// What has come by [`send`](Self::send), with its sender.
    fn try_receive(&mut self) -> Option<(usize, Vec<u8>)>;
}
