//! Work on threads of its own, which Python waits for without its lock.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use uq_study::{Error, Host, Progress, Task};

use crate::answer::{Answer, exception};

/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What a job and its caller tell each other.
#[derive(Default)]
pub struct Link {
    done: AtomicUsize,
    total: AtomicUsize,
    is_cancelled: AtomicBool,
    warnings: Mutex<Vec<String>>,
}

impl Link {
    pub fn advance_to(&self, done: usize) -> ControlFlow<()> {
        self.done.store(done, Relaxed);
        if self.is_cancelled.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Host for Link {
    fn watch(&self, task: Task) -> Result<Progress<'_>, Error> {
        if self.advance_to(0).is_break() {
            return Err(Error::other("the run was cancelled"));
        }
        self.total.store(task.samples, Relaxed);
        Ok(Box::new(|done| self.advance_to(done)))
    }

    fn warn(&self, warning: &str) {
        locked(&self.warnings).push(warning.into());
    }
}

#[pyclass(frozen, module = "uqdyn._core")]
pub struct Job {
    link: Arc<Link>,
    answer: Mutex<Receiver<Result<Answer, Error>>>,
}

impl Job {
    /// Each job has a pool of its own, since the threads of a lasting one would be lost in a fork.
    pub fn start(
        threads: Option<usize>,
        work: impl FnOnce(&Link) -> Result<Answer, Error> + Send + 'static,
    ) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES);
        let pool = pool
            .build()
            .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        let link = Arc::<Link>::default();
        let (sender, receiver) = channel();
        let own_link = link.clone();
        pool.spawn(move || {
            let answer = catch_unwind(AssertUnwindSafe(|| work(&own_link)));
            let crash =
                || Error::other("uqdyn met a fault of its own; please report it with the message above");
            // A caller that was interrupted no longer listens.
            let _ = sender.send(answer.unwrap_or_else(|_| Err(crash())));
        });
        Ok(Self { link, answer: receiver.into() })
    }
}

#[pymethods]
impl Job {
    /// The answer, or `None` if it takes longer than so many milliseconds.
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> PyResult<Option<Py<PyAny>>> {
        match py.detach(|| locked(&self.answer).recv_timeout(Duration::from_millis(milliseconds))) {
            Ok(answer) => Ok(Some(answer.map_err(|error| exception(py, error))?.into_python(py)?)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Err(PyRuntimeError::new_err("the job has already answered"))
            }
        }
    }

    /// The samples done, and the most that will be.
    fn progress(&self) -> (usize, usize) {
        (self.link.done.load(Relaxed), self.link.total.load(Relaxed))
    }

    fn warnings(&self) -> Vec<String> {
        locked(&self.link.warnings).clone()
    }

    /// Makes the work end at its next sample.
    fn cancel(&self) {
        self.link.is_cancelled.store(true, Relaxed);
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
