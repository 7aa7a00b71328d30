//! The invariant of a second-order filter, after Feret, "Static Analysis of Digital Filters" (2004).
//!
//! Under `next = a × x + b × y + input`, the norm `√(x² − a × x × y − b × y²)` of the last two outputs shrinks by `√−b`,
//! and then grows by no more than the input.

use super::{Range, Ranges, Variable};

/// The square of the norm, with `(x, a)` and `(y, b)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ellipse(pub(super) [(Variable, f64); 2]);

impl Ellipse {
    /// `None` unless the filter is stable and oscillates. Intervals can bound one that is stable otherwise.
    pub fn new(x: (Variable, f64), y: (Variable, f64)) -> Option<Self> {
        let ellipse = Self([x, y]);
        (y.1 > -1.0 && ellipse.discriminant().low > 0.0).then_some(ellipse)
    }

    /// `−4b − a²`.
    fn discriminant(&self) -> Range {
        let [a, b] = self.0.map(|(_, coefficient)| Range::point(coefficient));
        Range::point(-4.0) * b - a * a
    }

    fn contraction(&self) -> Range {
        Range::point(-self.0[1].1).root()
    }

    /// The same filter one step later, with `next` as its output.
    pub fn shifted(&self, next: Variable) -> Self {
        let [(x, a), (_, b)] = self.0;
        Self([(next, a), (x, b)])
    }

    /// The bound after a step.
    pub fn step(&self, bound: f64, input: Range) -> f64 {
        let norm = self.contraction() * Range::point(bound).root() + Range::point(input.magnitude());
        (norm * norm).high
    }

    /// About the least bound that no step exceeds.
    pub fn steady_bound(&self, input: Range) -> f64 {
        (input.magnitude() / (1.0 - self.contraction().high)).powi(2)
    }

    pub(super) fn greatest(&self, ranges: &impl Ranges) -> f64 {
        let [(x, a), (y, b)] = self.0.map(|(variable, factor)| (ranges.range(variable), Range::point(factor)));
        if x.is_bounded() && y.is_bounded() { (x * x - a * x * y - b * y * y).high } else { f64::INFINITY }
    }

    /// As `greatest`, where `x − y` lies in `gap`. A filter that is reset has both at one value.
    pub(super) fn greatest_with_gap(&self, gap: Range, ranges: &impl Ranges) -> f64 {
        let ([a, b], y) = (self.0.map(|(_, factor)| Range::point(factor)), ranges.range(self.0[1].0));
        let (one, two) = (Range::point(1.0), Range::point(2.0));
        let norm = || (one - a - b) * y * y + (two - a) * gap * y + gap * gap;
        if y.is_bounded() && gap.is_bounded() { norm().high } else { f64::INFINITY }
    }

    pub fn range_of(&self, variable: Variable, bound: f64) -> Range {
        let weight = Range::point(if variable == self.0[0].0 { -self.0[1].1 } else { 1.0 }) * Range::point(4.0);
        let square = weight * Range::point(bound) * self.discriminant().reciprocal().unwrap_or(Range::ALL);
        Range::around_zero(square.root().high)
    }
}
