//! Anderson acceleration: after a sweep, move to the mix of the last results whose mixed change is least.

use rayon::prelude::*;

/// The fewest firms that are worth a thread of their own.
pub(super) const PIECE: usize = 8192;
/// Two differences count as parallel if their determinant is under this share of their sizes.
const PARALLEL: f64 = 1e-10;

pub(super) struct History {
    /// The last three sweeps' changes, newest first.
    steps: [Vec<f64>; 3],
    /// The results of the two sweeps before the newest.
    results: [Vec<f64>; 2],
    /// How many sweeps came before the newest.
    known: usize,
}

/// Inner products of the newest change `r`, and its differences `a` and `b` from the two before.
#[derive(Clone, Copy, Default)]
struct Products {
    aa: f64,
    ab: f64,
    bb: f64,
    ar: f64,
    br: f64,
}

impl Products {
    fn of(now: &[f64], last: &[f64], older: &[f64]) -> Self {
        let terms = now.iter().zip(last).zip(older).map(|((r, last), older)| {
            let a = r - last;
            let b = r - older;
            Self { aa: a * a, ab: a * b, bb: b * b, ar: a * r, br: b * r }
        });
        terms.fold(Self::default(), Self::plus)
    }

    fn plus(self, other: Self) -> Self {
        Self {
            aa: self.aa + other.aa,
            ab: self.ab + other.ab,
            bb: self.bb + other.bb,
            ar: self.ar + other.ar,
            br: self.br + other.br,
        }
    }
}

impl History {
    pub fn new(size: usize) -> Self {
        Self {
            steps: std::array::from_fn(|_| vec![0.0; size]),
            results: std::array::from_fn(|_| vec![0.0; size]),
            known: 0,
        }
    }

    /// Where the next sweep leaves its changes.
    pub fn newest(&mut self) -> &mut [f64] {
        &mut self.steps[0]
    }

    /// Remembers `values`, the result of the newest sweep, and moves them to the best mix.
    pub fn extrapolate(&mut self, values: &mut [f64]) {
        let [of_last, of_older] = self.mix();
        let [last, older] = &mut self.results;
        let pieces = (values.par_chunks_mut(PIECE), last.par_chunks(PIECE), older.par_chunks_mut(PIECE));
        pieces.into_par_iter().with_min_len(2).for_each(|(values, last, older)| {
            for ((value, last), older) in values.iter_mut().zip(last).zip(older) {
                let result = *value;
                *value -= of_last * (result - last) + of_older * (result - *older);
                *older = result;
            }
        });
        self.results.swap(0, 1);
        self.steps.rotate_right(1);
        self.known += 1;
    }

    /// The shares of the two earlier results, by least squares.
    fn mix(&self) -> [f64; 2] {
        let Products { aa, ab, bb, ar, br } = self.products();
        let determinant = aa * bb - ab * ab;
        let mix = match self.known {
            2.. if determinant > PARALLEL * aa * bb => {
                [(ar * bb - br * ab) / determinant, (br * aa - ar * ab) / determinant]
            }
            1.. if aa > 0.0 => [ar / aa, 0.0],
            _ => [0.0; 2],
        };
        if mix.iter().all(|share| share.is_finite()) { mix } else { [0.0; 2] }
    }

    fn products(&self) -> Products {
        let [now, last, older] = &self.steps;
        let pieces = (now.par_chunks(PIECE), last.par_chunks(PIECE), older.par_chunks(PIECE));
        let pieces = pieces.into_par_iter().with_min_len(2);
        let parts: Vec<Products> = pieces.map(|(now, last, older)| Products::of(now, last, older)).collect();
        parts.into_iter().fold(Products::default(), Products::plus)
    }
}
