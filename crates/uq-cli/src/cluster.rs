//! The processes that `mpirun` or `srun` started together.

use uq_stats::{Alone, Team};
use uq_study::Error;

/// Whether an MPI launcher started this process.
fn is_launched() -> bool {
    ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"].iter().any(|name| std::env::var_os(name).is_some())
}

#[cfg(not(feature = "mpi"))]
pub fn with_team(work: impl FnOnce(&dyn Team) -> Result<(), Error>) -> Result<(), Error> {
    if is_launched() {
        crate::terminal::warn(&[
            "This uqdyn was built without the feature `mpi`, so each process runs on its own.",
        ]);
    }
    work(&Alone)
}

/// A failure on any rank is shown by that rank, and ends them all.
#[cfg(feature = "mpi")]
pub fn with_team(work: impl FnOnce(&dyn Team) -> Result<(), Error>) -> Result<(), Error> {
    use mpi::traits::Communicator;

    if !is_launched() {
        return work(&Alone);
    }
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| Error::other("cannot start MPI"))?;
    // Unwinding would wait in MPI's finalisation for ranks that never come.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        usual(panic);
        std::process::abort()
    }));
    let ranks = ranks::Ranks(universe.world());
    // Open MPI 4's launcher can deadlock if it kills a rank that waits on it, in `MPI_Abort` or
    // `MPI_Finalize`. So no rank finalises before the leader is done, and a stopped job calls neither.
    let status = match work(&ranks) {
        Ok(()) => 0,
        Err(stop @ Error::Stopped { .. }) => crate::failure::report(&stop),
        Err(error) => {
            if ranks.rank() > 0 {
                crate::terminal::complain(&format!("On rank {}:", ranks.rank()));
            }
            ranks.0.abort(crate::failure::report(&error).into())
        }
    };
    match ranks.leaders_status(status) {
        0 => Ok(()),
        status => std::process::exit(status.into()),
    }
}

#[cfg(feature = "mpi")]
mod ranks {
    use std::time::Duration;

    use mpi::topology::SimpleCommunicator;
    use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

    /// MPI counts in 32 bits, so a message goes in pieces, the last of which is not full.
    const PIECE: usize = 1 << 22;

    pub struct Ranks(pub SimpleCommunicator);

    impl Ranks {
        /// Waits for all ranks, asleep, since MPI's own waiting would take cores from the leader.
        pub fn leaders_status(&self, mut status: u8) -> u8 {
            let mut arrival = self.0.immediate_barrier();
            while let Err(pending) = arrival.test() {
                arrival = pending;
                std::thread::sleep(Duration::from_millis(2));
            }
            self.0.process_at_rank(0).broadcast_into(&mut status);
            status
        }
    }

    impl uq_stats::Team for Ranks {
        fn rank(&self) -> usize {
            self.0.rank() as usize
        }

        fn size(&self) -> usize {
            self.0.size() as usize
        }

        fn send(&self, to: usize, bytes: &[u8]) {
            let (pieces, rest) = bytes.split_at(bytes.len() / PIECE * PIECE);
            pieces
                .chunks(PIECE)
                .chain([rest])
                .for_each(|piece| self.0.process_at_rank(to as i32).send(piece));
        }

        fn receive(&self, from: usize) -> Vec<u8> {
            let mut bytes = Vec::new();
            loop {
                let piece = self.0.process_at_rank(from as i32).receive_vec::<u8>().0;
                bytes.extend_from_slice(&piece);
                if piece.len() < PIECE {
                    return bytes;
                }
            }
        }
    }
}
