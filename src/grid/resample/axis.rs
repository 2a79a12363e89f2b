//! Finds a coordinate along one axis of a grid.

const TURN: f64 = 360.0;

/// Takes coordinates to grid coordinates, in proportion between the centres of cells.
pub(crate) struct AxisLookup {
    /// The first edge, the centres and the last edge, times `sign` so that they rise.
    knots: Vec<f64>,
    sign: f64,
    /// The step between centres, if it is even.
    step: Option<f64>,
    is_longitude: bool,
}

impl AxisLookup {
    /// `ends` are the outer edges. There must be at least one centre.
    pub fn new(centers: &[f64], ends: [f64; 2], is_longitude: bool) -> Self {
        let sign = if ends[1] < ends[0] { -1.0 } else { 1.0 };
        let knots: Vec<f64> = [ends[0]].iter().chain(centers).chain(&ends[1..]).map(|knot| knot * sign).collect();
        let step = (knots[centers.len()] - knots[1]) / (centers.len() as f64 - 1.0);
        let is_on_step =
            |(index, center): (usize, &f64)| (center * sign - knots[1] - index as f64 * step).abs() <= 1e-6 * step;
        Self { step: centers.iter().enumerate().all(is_on_step).then_some(step), knots, sign, is_longitude }
    }

    fn cells(&self) -> usize {
        self.knots.len() - 2
    }

    /// Whether the cells go all the way round the globe.
    pub fn is_global(&self) -> bool {
        let span = self.knots[self.cells() + 1] - self.knots[0];
        self.is_longitude && span >= TURN - 0.25 * span / self.cells() as f64
    }

    /// Whether the first cell follows the last. In some global grids the last one repeats the first instead.
    pub fn wraps(&self) -> bool {
        self.is_global() && self.knots[self.cells()] - self.knots[1] < TURN - 1e-6
    }

    /// NaN outside the grid.
    pub fn locate(&self, coordinate: f64) -> f64 {
        let (knots, cells) = (&self.knots, self.cells());
        let (first, last, is_global) = (knots[1], knots[cells], self.is_global());
        let start = if is_global { first } else { knots[0] };
        let at = match coordinate * self.sign {
            at if !self.is_longitude || (start..start + TURN).contains(&at) => at,
            at if (start - TURN..start).contains(&at) => at + TURN,
            at => start + (at - start).rem_euclid(TURN),
        };
        let share = |from: f64, to: f64| if from < to { (at - from) / (to - from) } else { 0.0 };
        match self.step {
            _ if at > last && is_global => cells as f64 - 0.5 + share(last, first + TURN),
            _ if !(knots[0]..=knots[cells + 1]).contains(&at) => f64::NAN,
            _ if at < first => 0.5 * share(knots[0], first),
            _ if at >= last => cells as f64 - 0.5 + 0.5 * share(last, knots[cells + 1]),
            Some(step) => 0.5 + (at - first) / step,
            None => {
                let after = 1 + knots[1..cells].partition_point(|&center| center <= at);
                after as f64 - 1.5 + share(knots[after - 1], knots[after])
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_centres_in_either_order() {
        for sign in [1.0, -1.0] {
            let axis = AxisLookup::new(&[1.0, 2.0, 6.0].map(|center| center * sign), [0.0, 8.0 * sign], false);
            assert_eq!(
                [0.0, 1.0, 1.5, 5.0, 6.0, 8.0].map(|at| axis.locate(at * sign)),
                [0.0, 0.5, 1.0, 2.25, 2.5, 3.0]
            );
            assert!(axis.locate(8.1 * sign).is_nan());
        }
    }

    #[test]
    fn longitudes_are_found_in_any_turn() {
        let global = AxisLookup::new(&[0.0, 90.0, 180.0, 270.0], [-45.0, 315.0], true);
        assert_eq!([-90.0, -22.5, 360.0, -630.0].map(|at| global.locate(at)), [3.5, 4.25, 0.5, 1.5]);
        let pacific = AxisLookup::new(&[170.0, 190.0], [160.0, 200.0], true);
        assert!(global.wraps() && !pacific.wraps() && pacific.locate(-170.0) == 1.5 && pacific.locate(0.0).is_nan());
        assert!(!AxisLookup::new(&[-180.0, 0.0, 180.0], [-270.0, 270.0], true).wraps());
    }
}
