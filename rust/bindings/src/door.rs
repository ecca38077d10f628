//! The one way into Rust: off the GIL, on our own pool, watching for Ctrl-C, with errors mapped.

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use stanch_core::{Control, Error, Result};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

pyo3::import_exception!(stanch._errors, StanchError);
pyo3::import_exception!(stanch._errors, InputError);
pyo3::import_exception!(stanch._errors, AccuracyError);

const POLL: Duration = Duration::from_millis(50);

/// How a job is run: on how many threads (0 for one a core), and who is told the share that is done.
#[pyclass(frozen, module = "stanch._core")]
#[derive(Default)]
pub struct Watch {
    threads: usize,
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Watch {
    #[new]
    fn new(threads: usize, progress: Option<Py<PyAny>>) -> Self {
        Self { threads, progress }
    }
}

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::Accuracy(message) => AccuracyError::new_err(message),
        Error::Cancelled => StanchError::new_err("the computation was cancelled"),
    }
}

/// Runs `job` on all cores, with no report of progress.
pub fn run<T: Send>(py: Python, job: impl FnOnce(&Control) -> Result<T> + Send) -> PyResult<T> {
    Watch::default().run(py, job)
}

impl Watch {
    pub fn run<T: Send>(&self, py: Python, job: impl FnOnce(&Control) -> Result<T> + Send) -> PyResult<T> {
        if rayon::current_thread_index().is_some() {
            // A user's callback has called back in. Waiting for the pool from inside it could wait for ever.
            return py.detach(|| job(&Control::default())).map_err(raise);
        }
        let (pool, control) = (pool(self.threads)?, &Control::default());
        let outcome = py.detach(|| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(|| job(control))))));
                loop {
                    if let Ok(outcome) = receiver.recv_timeout(POLL) {
                        return Ok(outcome);
                    }
                    if let Err(interruption) = Python::attach(|py| self.poll(py, control)) {
                        control.cancel();
                        return Err(interruption);
                    }
                }
            })
        })?;
        let result = outcome.map_err(|panic| {
            let text =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            StanchError::new_err(format!("internal error, please report it: {}", text.unwrap_or("no detail")))
        })?;
        result.map_err(raise)
    }

    fn poll(&self, py: Python, control: &Control) -> PyResult<()> {
        py.check_signals()?;
        self.progress.iter().try_for_each(|progress| progress.call1(py, (control.progress(),)).map(drop))
    }
}

/// Each calling thread has its own pools, so that it gets the threads it asks for whatever others are doing.
fn pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    thread_local! {
        /// By process and number of threads.
        static POOLS: RefCell<Vec<(u32, usize, Arc<ThreadPool>)>> = const { RefCell::new(Vec::new()) };
    }
    let process = std::process::id();
    POOLS.with_borrow_mut(|pools| {
        if pools.first().is_some_and(|pool| pool.0 != process) {
            // A forked child inherits the pools but not their threads, so it may not even drop them.
            std::mem::forget(std::mem::take(pools));
        }
        if let Some((.., pool)) = pools.iter().find(|pool| pool.1 == threads) {
            return Ok(pool.clone());
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20);
        let pool = builder
            .build()
            .map_err(|error| StanchError::new_err(format!("cannot start threads: {error}")))?;
        let pool = Arc::new(pool);
        pools.push((process, threads, pool.clone()));
        Ok(pool)
    })
}
