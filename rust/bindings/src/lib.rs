//! The private module `stanch._core`. It converts and calls; `_core.pyi` describes it.

mod arrays;
mod door;
mod extremes;
mod network;
mod rescue;
mod sheets;
mod stress;
mod uncertain;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        door::Watch,
        extremes::{
            damage_range, market_values, sample_tail, smallest_losses, systemic_importance, worst_losses,
        },
        network::{Engine, Network},
        rescue::Problem,
        sheets::{Grid, read_delimited, read_workbook},
        stress::{Scenarios, stress},
        uncertain::Uncertain,
    };

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        // `door::run` turns a panic into an exception that carries its message; nothing else should print it.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
