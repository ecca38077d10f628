//! What one firm's payment gains.

use super::tally::Point;

/// A step of this share of a slope is what rounding has left of the budget.
const DUST: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Vertex {
    pub payment: f64,
    pub gain: f64,
}

impl Vertex {
    pub fn plus_gain(self, gain: f64) -> Self {
        Self { gain: self.gain + gain, ..self }
    }

    pub fn slope_to(self, other: Self) -> f64 {
        (other.gain - self.gain) / (other.payment - self.payment)
    }
}

/// How a point's gain is reckoned.
#[derive(Clone, Copy)]
pub(super) struct Worth {
    /// The firm's own.
    pub weight: f64,
    /// The share of the knock-on that counts.
    pub credit: f64,
}

impl Worth {
    pub fn own(weight: f64) -> Self {
        Self { weight, credit: 0.0 }
    }

    pub fn of(self, point: &Point) -> f64 {
        self.weight * point.mass + self.credit * point.knock_on
    }

    pub fn covered_by(self, payment: f64, points: &[Point]) -> f64 {
        points.iter().filter(|point| point.need <= payment).map(|point| self.of(point)).sum()
    }
}

pub(super) struct Curve {
    /// By rising payment, from a first that gains nothing.
    vertices: Vec<Vertex>,
    /// For each but the last, the later one that the steepest line from it leads to.
    steepest: Vec<u32>,
    /// Whether it rises between the vertices, or only at them.
    is_sloping: bool,
}

impl Curve {
    pub fn steps(vertices: Vec<Vertex>) -> Self {
        Self::new(vertices, false)
    }

    pub fn sloping(vertices: Vec<Vertex>) -> Self {
        Self::new(vertices, true)
    }

    /// A step at each positive need.
    pub fn of_points<'a>(points: impl IntoIterator<Item = &'a Point>, worth: Worth) -> Self {
        let mut steps: Vec<&Point> = points.into_iter().filter(|point| point.need > 0.0).collect();
        steps.sort_by(|a, b| a.need.total_cmp(&b.need));
        let mut top = Vertex::default();
        let mut vertices = vec![top];
        for alike in steps.chunk_by(|a, b| a.need == b.need) {
            top.payment = alike[0].need;
            top.gain += alike.iter().map(|point| worth.of(point)).sum::<f64>();
            vertices.push(top);
        }
        Self::steps(vertices)
    }

    fn new(vertices: Vec<Vertex>, is_sloping: bool) -> Self {
        let last = vertices.len() - 1;
        let mut steepest = vec![0; last];
        for from in (0..last).rev() {
            let slope_to = |to: usize| vertices[from].slope_to(vertices[to]);
            let mut to = from + 1;
            while to < last && slope_to(steepest[to] as usize) > slope_to(to) {
                to = steepest[to] as usize;
            }
            steepest[from] = to as u32;
        }
        Self { vertices, steepest, is_sloping }
    }

    pub fn start(&self) -> Vertex {
        self.vertices[0]
    }

    pub fn top(&self) -> Vertex {
        self.vertices[self.steepest.len()]
    }

    /// The rising pieces of the lowest concave curve that is nowhere under it, if a payment forfeits `fee` of its gain.
    pub fn envelope(&self, fee: f64) -> impl Iterator<Item = Vertex> {
        let mut from = self.start().plus_gain(fee);
        std::iter::from_fn(move || {
            let to = self.steepest_from(from, f64::INFINITY).filter(|to| to.gain > from.gain)?;
            let piece = Vertex { payment: to.payment - from.payment, gain: to.gain - from.gain };
            from = to;
            Some(piece)
        })
    }

    /// The spot beyond `from`, at a payment of at most `limit`, to which the line from there is steepest. `from` lies
    /// on the curve, or above it.
    pub fn steepest_from(&self, from: Vertex, limit: f64) -> Option<Vertex> {
        let next = self.vertices.partition_point(|vertex| vertex.payment <= from.payment);
        if from == self.vertices[next - 1] {
            let best = self.vertices[*self.steepest.get(next - 1)? as usize];
            if best.payment <= limit {
                return Some(best);
            }
        }
        let end = self.vertices.partition_point(|vertex| vertex.payment <= limit).max(next);
        let at_limit = self.between(end, limit, from);
        let within_reach = self.vertices[next..end].iter().copied().chain(at_limit);
        within_reach
            .reduce(|best, other| if from.slope_to(other) > from.slope_to(best) { other } else { best })
    }

    /// The spot at a `payment` that is short of the vertex at `next`, if the curve rises to it from `from`.
    fn between(&self, next: usize, payment: f64, from: Vertex) -> Option<Vertex> {
        let before = self.vertices[next - 1];
        let after = *self.vertices.get(next)?;
        let is_a_step = payment - from.payment > DUST * (after.payment - before.payment);
        let gain = before.gain + before.slope_to(after) * (payment - before.payment);
        (self.is_sloping && is_a_step).then_some(Vertex { payment, gain })
    }
}
