//! The one way into Rust: off the GIL, on our own pool, watching for Ctrl-C, with errors mapped.

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use stanch_core::{Control, Error, Result};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

pyo3::import_exception!(stanch._base.errors, StanchError);
pyo3::import_exception!(stanch._base.errors, InputError);
pyo3::import_exception!(stanch._base.errors, AccuracyError);

/// How often a job looks for Ctrl-C and reports progress: too often for a person to notice a wait.
const POLL: Duration = Duration::from_millis(50);
/// That of a main thread, since users' callbacks run on the pool.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    /// How many the jobs of one calling thread run on; 0 for one a core.
    static THREADS: Cell<usize> = const { Cell::new(0) };
}

#[pyfunction]
pub fn replace_threads(threads: usize) -> usize {
    THREADS.replace(threads)
}

/// Who is told the share of a job that is done.
#[pyclass(frozen, module = "stanch._core")]
#[derive(Default)]
pub struct Watch {
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Watch {
    #[new]
    #[pyo3(signature = (*, progress))]
    fn new(progress: Py<PyAny>) -> Self {
        Self { progress: Some(progress) }
    }
}

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::Accuracy(message) => AccuracyError::new_err(message),
        Error::Cancelled => StanchError::new_err("the computation was cancelled"),
    }
}

/// Runs `job` with no report of progress.
pub fn run<T: Send>(py: Python, job: impl FnOnce(&Control) -> Result<T> + Send) -> PyResult<T> {
    Watch::default().run(py, job)
}

impl Watch {
    pub fn run<T: Send>(&self, py: Python, job: impl FnOnce(&Control) -> Result<T> + Send) -> PyResult<T> {
        if rayon::current_thread_index().is_some() {
            // A user's callback has called back in. Waiting for the pool from inside it could wait for ever.
            return py.detach(|| job(&Control::default())).map_err(raise);
        }
        let pool = pool(THREADS.get())?;
        let control = &Control::default();
        let outcome = py.detach(|| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move |_| {
                    let outcome = catch_unwind(AssertUnwindSafe(|| job(control)));
                    let _nobody_listens_after_ctrl_c = sender.send(outcome);
                });
                self.wait(&receiver, control)
            })
        })?;
        outcome.map_err(|panic| internal_error(&*panic))?.map_err(raise)
    }

    /// Cancels the job if a signal or the progress function raises meanwhile.
    fn wait<T>(&self, receiver: &mpsc::Receiver<T>, control: &Control) -> PyResult<T> {
        loop {
            if let Ok(outcome) = receiver.recv_timeout(POLL) {
                return Ok(outcome);
            }
            Python::attach(|py| self.poll(py, control)).inspect_err(|_| control.cancel())?;
        }
    }

    fn poll(&self, py: Python, control: &Control) -> PyResult<()> {
        py.check_signals()?;
        if let Some(progress) = &self.progress {
            progress.call1(py, (control.progress(),))?;
        }
        Ok(())
    }
}

fn internal_error(panic: &(dyn Any + Send)) -> PyErr {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let literal = panic.downcast_ref::<&str>().copied();
    let detail = formatted.or(literal).unwrap_or("no detail");
    StanchError::new_err(format!("internal error, please report it: {detail}"))
}

struct KeptPool {
    process: u32,
    threads: usize,
    pool: Arc<ThreadPool>,
}

/// Each calling thread has its own pools, so that it gets the threads it asks for whatever others are doing.
fn pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    thread_local! {
        static POOLS: RefCell<Vec<KeptPool>> = const { RefCell::new(Vec::new()) };
    }
    let process = std::process::id();
    POOLS.with_borrow_mut(|pools| {
        if pools.first().is_some_and(|kept| kept.process != process) {
            // A forked child inherits the pools but not their threads, so it may not even drop them.
            std::mem::forget(std::mem::take(pools));
        }
        if let Some(kept) = pools.iter().find(|kept| kept.threads == threads) {
            return Ok(kept.pool.clone());
        }
        let built = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool = built.map_err(|error| StanchError::new_err(format!("cannot start threads: {error}")))?;
        let pool = Arc::new(pool);
        pools.push(KeptPool { process, threads, pool: pool.clone() });
        Ok(pool)
    })
}
