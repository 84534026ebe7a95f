use std::convert::Infallible;

use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;

/// Names one sample. Everything random in the sample is a function of this alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleId {
    seed: u64,
    index: usize,
}

/// An independent source of randomness within a sample.
///
/// Because the sources do not share numbers, changing one uncertainty leaves the draws of the
/// others as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// Uncertain parameters.
    Parameters,
    /// Modelling errors, one stream per random operator.
    Model(u32),
    /// Anything else, such as resampling or measurement noise.
    Auxiliary(u32),
}

impl SampleId {
    /// Sample `index`, from 0, of the run with this seed.
    pub fn new(seed: u64, index: usize) -> Self {
        Self { seed, index }
    }

    /// The position of the sample in its run.
    pub fn index(self) -> usize {
        self.index
    }

    /// The generator of one stream, at its start.
    pub fn rng(self, stream: Stream) -> SampleRng {
        let (kind, number) = match stream {
            Stream::Parameters => (0, 0),
            Stream::Model(number) => (1, number),
            Stream::Auxiliary(number) => (2, number),
        };
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_le_bytes());
        key[8..12].copy_from_slice(&number.to_le_bytes());
        key[12] = kind;
        let mut rng = ChaCha8Rng::from_seed(key);
        rng.set_stream(self.index as u64);
        SampleRng(rng)
    }
}

/// The generator of a [`Stream`]: ChaCha with 8 rounds, keyed by the seed and the stream.
#[derive(Clone, Debug)]
pub struct SampleRng(ChaCha8Rng);

impl TryRng for SampleRng {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0.next_u32())
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.next_u64())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill_bytes(bytes);
        Ok(())
    }
}
