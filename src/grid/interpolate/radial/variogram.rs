//! Fits a variogram to the differences between samples.
//!
//! Kriging depends most on the variogram at short distances. So pairs are binned by the logarithm of their distance,
//! each well-filled bin counts alike, and misfit is relative.

use std::collections::BTreeMap;

use super::kernel::Kernel;
use super::points::{Point, Unit};
use super::surface::{System, Trend};
use super::tree::{Tree, longer_side};
use super::{Kriging, Variogram};

/// About as many pairs as are compared.
const PAIRS: usize = 100_000;
/// A bin of this many pairs counts half as much as a full one.
const FEW_PAIRS: f64 = 50.0;
/// The least noise of the gaussian model, without which its equations cannot be told apart.
const GAUSSIAN_NOISE: f64 = 1e-11;
const LEAST_SHARE: f64 = 1e-9;

/// The parameters of a variogram, with the sill in squares of the values' [`Unit`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    pub range: f64,
    pub sill: f64,
    /// The nugget over the sill.
    pub nugget_share: f64,
}

impl Fit {
    pub fn system(self, model: Variogram) -> System {
        let least = if model == Variogram::Gaussian { GAUSSIAN_NOISE } else { 0.0 };
        let noise = (self.nugget_share / (1.0 - self.nugget_share)).clamp(least, 1e30);
        System { kernel: Kernel::Variogram(model, self.range.clamp(1e-30, 1e70)), trend: Trend::Constant, noise }
    }
}

/// The empirical variogram at one distance.
struct Lag {
    distance: f64,
    semivariance: f64,
    weight: f64,
}

/// Completes the given parameters, which must be valid.
pub(super) fn fit(given: &Kriging, tree: &Tree, unit: Unit) -> Fit {
    let scaled = |variance: f64| (variance / unit.0 / unit.0).clamp(1e-100, 1e100);
    let share = match (given.sill, given.nugget) {
        (Some(sill), Some(nugget)) => Some(nugget / sill),
        (_, nugget) => nugget.filter(|&nugget| nugget == 0.0),
    };
    if let (Some(range), Some(sill), Some(nugget_share)) = (given.range, given.sill, share) {
        return Fit { range, sill: scaled(sill), nugget_share };
    }
    let lags = lags(tree);
    let (shortest, longest) = (lags[0].distance, lags[lags.len() - 1].distance);
    // A line's slope is one parameter, which either its sill or its range can carry.
    let range = given.range.or((given.model == Variogram::Linear && given.sill.is_none()).then_some(longest));
    let ranges = range.map_or([2.0 * shortest, 4.0 * longest], |range| [range; 2]);
    let shares = share.map_or([LEAST_SHARE, 0.999], |share| [share; 2]);

    let judge = |range: f64, share: f64| {
        let nugget_share = if given.nugget.is_none() && share <= LEAST_SHARE * 2.0 { 0.0 } else { share };
        let shape = |lag: &Lag| {
            (nugget_share + (1.0 - nugget_share) * given.model.rise(lag.distance / range)).clamp(1e-100, 1e100)
        };
        let mean = |term: &dyn Fn(&Lag) -> f64| lags.iter().map(|lag| lag.weight * term(lag)).sum::<f64>();
        let best_sill = mean(&|lag| lag.semivariance / shape(lag));
        let sill = match (given.sill, given.nugget) {
            (Some(sill), _) => scaled(sill),
            (_, Some(nugget)) if nugget > 0.0 => scaled(nugget) / nugget_share,
            _ => best_sill,
        };
        // The deviance of squared normal differences, up to a constant.
        (best_sill / sill + mean(&|lag| libm::log(sill * shape(lag))), Fit { range, sill, nugget_share })
    };
    minimise([ranges, shares], judge)
}

/// Searches a lattice of logarithms between two pairs of limits, then ever finer ones around its best place.
fn minimise(limits: [[f64; 2]; 2], judge: impl Fn(f64, f64) -> (f64, Fit)) -> Fit {
    let mut best = judge(limits[0][1], limits[1][0]);
    let (mut place, mut reach) = ([0.5; 2], 0.5);
    for steps in [12, 3, 3, 3] {
        let [ranges, shares] = [0, 1].map(|axis| {
            let [low, high] = limits[axis];
            if low == high {
                return vec![(0.5, low)];
            }
            let parts = (-steps..=steps).map(|step| place[axis] + reach * f64::from(step) / f64::from(steps));
            parts
                .filter(|part| (0.0..=1.0).contains(part))
                .map(|part| (part, low * libm::pow(high / low, part)))
                .collect()
        });
        for &(across, range) in &ranges {
            for &(down, share) in &shares {
                let next = judge(range, share);
                if next.0 <= best.0 + 1e-12 {
                    (best, place) = (next, [across, down]);
                }
            }
        }
        reach /= f64::from(steps);
    }
    best.1
}

/// One lag or more, by distance, with weights that sum to 1.
fn lags(tree: &Tree) -> Vec<Lag> {
    let mut bins: BTreeMap<u64, [f64; 3]> = BTreeMap::new();
    for_each_pair(tree.points(), |a, b| {
        let squared_distance = a.squared_distance(b.x, b.y);
        // The exponent of its square tells distances apart by factors of √2.
        let [pairs, distances, squares] = bins.entry(squared_distance.to_bits() >> 52).or_default();
        *pairs += 1.0;
        *distances += squared_distance.sqrt();
        *squares += (a.value - b.value) * (a.value - b.value);
    });
    let lag = |[pairs, distances, squares]: [f64; 3]| Lag {
        distance: (distances / pairs).max(1e-9),
        semivariance: (squares / pairs / 2.0).max(1e-60),
        weight: pairs / (pairs + FEW_PAIRS),
    };
    let mut lags: Vec<Lag> = bins.into_values().map(lag).collect();
    // The longest distances join only the rims of the samples.
    let limit = longer_side(&tree.bounds(tree.root())) * 0.6;
    lags.truncate(lags.partition_point(|lag| lag.distance <= limit).max(3));
    if lags.is_empty() {
        lags.push(lag([1.0, 1.0, 0.0]));
    }
    let total: f64 = lags.iter().map(|lag| lag.weight).sum();
    lags.iter_mut().for_each(|lag| lag.weight /= total);
    lags
}

/// All pairs of few points. Many are in the tree's order, so steps that grow along it find pairs at every scale.
fn for_each_pair(points: &[Point], mut visit: impl FnMut(&Point, &Point)) {
    let all = points.len() <= (2 * PAIRS).isqrt();
    let grow = |&step: &usize| Some(step + 1 + if all { 0 } else { step / 6 });
    let steps: Vec<usize> = std::iter::successors(Some(1), grow).take_while(|&step| step < points.len()).collect();
    let stride = if all { 1 } else { (points.len() * steps.len()).div_ceil(PAIRS) };
    for step in steps {
        points.iter().zip(&points[step..]).step_by(stride).for_each(|(a, b)| visit(a, b));
    }
}
