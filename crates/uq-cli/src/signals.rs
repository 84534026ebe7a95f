//! Ctrl-C and a scheduler's SIGTERM, which stop the sampling at a point where it can be saved.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag::{register, register_conditional_default};

/// While it lives the signals only raise a flag, but a second Ctrl-C ends the process at once.
pub struct Signals {
    received: Arc<AtomicBool>,
    released: Arc<AtomicBool>,
}

impl Signals {
    pub fn catch() -> std::io::Result<Self> {
        let received = Arc::<AtomicBool>::default();
        let released = Arc::<AtomicBool>::default();
        register_conditional_default(SIGINT, received.clone())?;
        for signal in [SIGINT, SIGTERM] {
            register_conditional_default(signal, released.clone())?;
            register(signal, received.clone())?;
        }
        Ok(Self { received, released })
    }

    pub fn received(&self) -> bool {
        self.received.load(Ordering::Relaxed)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.released.store(true, Ordering::Relaxed);
    }
}
