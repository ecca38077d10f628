//! A network for the tests of other modules.

use super::network::{EquityNetwork, EquityParts};
use crate::base::random::stream;
use crate::base::{Control, Result};
use crate::engine::{Dense, Engine, Sparse};
use crate::matrix::Matrix;
use crate::network::assets::Assets;
use crate::network::interface::Network;
use rand::RngExt;
use std::sync::Arc;

pub const FIRMS: usize = 40;

/// Each firm is held by two others, and its failure costs them much.
pub fn coupled(is_dense: bool) -> Result<impl Network> {
    let control = &Control::default();
    let mut random = stream(1, 0);
    let mut cells = vec![0.0; FIRMS * FIRMS];
    for issuer in (0..FIRMS).chain(0..FIRMS) {
        cells[(issuer + random.random_range(1..FIRMS)) % FIRMS * FIRMS + issuer] += 0.3;
    }
    let holdings = Matrix::dense(FIRMS, FIRMS, cells)?;
    let engine: Arc<dyn Engine> = match is_dense {
        true => Arc::new(Dense::new(&holdings, control)?),
        false => Arc::new(Sparse::new(&holdings, control)?),
    };
    let books = engine.solve(&[10.0; FIRMS], control)?;
    let parts = EquityParts {
        assets: Assets::one_each(vec![10.0; FIRMS])?,
        thresholds: books.iter().map(|book| 0.4 * 0.8 * book).collect(),
        failure_costs: books.iter().map(|book| 0.15 * book).collect(),
        engine,
    };
    EquityNetwork::new(parts, control)
}
