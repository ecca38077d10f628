//! Loans between banks, guessed from their totals.

use crate::arrays::{Floats, MatrixInput};
use crate::door::run;
use crate::values::choice;
use pyo3::prelude::*;
use stanch_core::network::reconstruction::{Totals, max_entropy, min_density, sampled};

choice!(Reconstruction { MaxEntropy, MinDensity, Sampled });

#[pyfunction]
#[pyo3(signature = (lent, borrowed, *, method, density, seed))]
pub fn reconstruct(
    py: Python,
    lent: Floats,
    borrowed: Floats,
    method: Reconstruction,
    density: f64,
    seed: u64,
) -> PyResult<MatrixInput> {
    let (lent, borrowed) = (lent.as_slice()?, borrowed.as_slice()?);
    let exposures = run(py, |control| {
        let totals = Totals::new(lent, borrowed)?;
        match method {
            Reconstruction::MaxEntropy => max_entropy(&totals),
            Reconstruction::MinDensity => min_density(&totals, seed, control),
            Reconstruction::Sampled => sampled(&totals, density, seed, control),
        }
    })?;
    MatrixInput::of(py, exposures)
}
