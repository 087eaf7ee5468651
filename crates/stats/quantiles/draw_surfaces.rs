//! Simulates the quantiles to which `fit_surfaces.py` fits the stored response surfaces, and checks
//! those surfaces against fresh simulations. From the root of the repository:
//!
//! ```text
//! cargo run --release -p fracpipe-stats --example draw_surfaces -- draw > draws.txt
//! python crates/stats/quantiles/fit_surfaces.py draws.txt
//! cargo run --release -p fracpipe-stats --example draw_surfaces -- check
//! ```
//!
//! A second argument picks the surfaces whose names contain it. The draws come from the tests'
//! samplers, with fixed seeds. A line that `draw` prints holds a surface's name, its ranges, the
//! coordinates of one simulation and the quantiles, separated by `|`.

use std::f64::consts::PI;

use fracpipe_stats::tools::quantiles::TAILS;
use fracpipe_stats::tools::response_surface::SurfaceKey;
use fracpipe_stats::tools::simulated_null::NullDistribution;
use fracpipe_stats::*;

/// The number of draws at each point of a surface, for the fit and for the check.
const FIT_REPS: usize = 10_000;
const CHECK_REPS: usize = 100_000;
/// The number of steps in which d crosses its range along an edge of a surface.
const EDGE_STEPS: u32 = 16;
/// The number of points at which each surface is checked.
const CHECK_POINTS: u64 = 3;

type Null = Box<dyn NullDistribution>;
/// Makes a test's null distribution for a sample size and shares, which the test rounds to whole
/// observations.
type MakeNull = dyn Fn(usize, &[f64]) -> Result<Null>;

/// How to simulate one surface.
struct SurfaceRecipe {
    /// The least and the greatest value of d, of the sample size, and of each share.
    ranges: Vec<[f64; 2]>,
    /// The number of simulations. About 10 for each term of the polynomial bring its error to a
    /// third of that of one simulation.
    points: u64,
    make: Box<MakeNull>,
}

/// Sets some fields of a test's default options.
macro_rules! options {
    ($kind:ty, $($field:ident = $value:expr),+) => {{
        let mut options = <$kind>::default();
        $(options.$field = $value;)+
        options
    }};
}

fn recipes() -> Vec<SurfaceRecipe> {
    const WHITE_NOISE: [f64; 2] = [0.0, 0.0];
    const UNIT_ROOT: [f64; 2] = [1.0, 1.0];
    const LENGTHS: [f64; 2] = [50.0, 1024.0];
    const DEFAULT_TRIM: [f64; 2] = [0.14, 0.16];
    let mut recipes = Vec::new();
    let mut add = |ranges: &[[f64; 2]], points, make: Box<MakeNull>| {
        recipes.push(SurfaceRecipe { ranges: ranges.to_vec(), points, make });
    };
    // A test that rounds a share down is given half an observation more.
    let nearest = |share: f64, n: usize| share + 0.5 / n as f64;
    let trends = [Trend::Constant, Trend::Linear];

    // The M statistics are bounded, which bends their tails in the shortest samples.
    let lengths = [[20.0, 24.0], [25.0, 49.0], LENGTHS];
    for (lengths, (trend, index)) in pairs(lengths, pairs(trends, 0..4)) {
        let options = options!(NgPerronOptions, trend = trend);
        let make = move |n, _: &_| Ok(NgPerronPlan::new(n, &options)?.into_nulls().remove(index));
        add(&[UNIT_ROOT, lengths], if lengths == LENGTHS { 240 } else { 80 }, Box::new(make));
    }
    for change in [Change::Mean, Change::Level, Change::Slope, Change::Both] {
        let make = move |n, shares: &[f64]| {
            let at = vec![(shares[0] * n as f64).round() as usize];
            Ok(KnownBreaks { n, change, at }.into_null())
        };
        add(&[UNIT_ROOT, LENGTHS, [0.1, 0.9]], 250, Box::new(make));
    }
    for (method, shares) in [
        (MeanBreakMethod::SelfNormalised, &[[0.09, 0.21]][..]),
        (MeanBreakMethod::FixedB, &[[0.09, 0.21], [0.08, 0.1]]),
    ] {
        let make = move |n, shares: &[f64]| {
            let b = shares.get(1).map_or(0.1, |&b| nearest(b, n));
            let options = options!(MeanBreakOptions, method = method, trim = shares[0], b = b);
            Ok(MeanBreakPlan::new(n, &options)?.into_null())
        };
        add(&[&[[-0.5, 0.5], LENGTHS], shares].concat(), 600, Box::new(make));
    }
    for trend in trends {
        let functionals = [RatioFunctional::Mean, RatioFunctional::Max, RatioFunctional::Exp];
        let ratios = pairs([false, true], functionals).map(|(studentise, functional)| {
            let options =
                options!(PersistenceOptions, studentise = studentise, functional = functional);
            (options, WHITE_NOISE, 130)
        });
        let cusums = [Direction::Up, Direction::Down].map(|direction| {
            let method = PersistenceMethod::Cusum;
            (options!(PersistenceOptions, method = method, direction = direction), [0.5, 1.5], 350)
        });
        for (options, orders, points) in ratios.chain(cusums) {
            let make = move |n, shares: &[f64]| {
                let mut options = options.clone();
                (options.trend, options.trim) = (trend, nearest(shares[0], n));
                Ok(PersistencePlan::new(n, &options)?.into_null())
            };
            add(&[orders, LENGTHS, [0.13, 0.25]], points, Box::new(make));
        }
    }
    for (count, trend) in pairs(1..=5, [Trend::Constant, Trend::Linear, Trend::None]) {
        let options = options!(RankOptions, trend = trend);
        let make =
            move |n, _: &_| Ok(RankPlan::new(n, 5, &options)?.into_nulls().remove(5 - count));
        add(&[[0.5, 1.5], LENGTHS], 200, Box::new(make));
    }
    for (regressors, (change, trend)) in pairs(1..=3, pairs([Shift::Level, Shift::Regime], trends))
    {
        let make = move |n, shares: &[f64]| {
            let options =
                options!(GregoryHansenOptions, change = change, trend = trend, trim = shares[0]);
            Ok(GregoryHansenPlan::new(n, regressors, &options)?.into_null())
        };
        add(&[UNIT_ROOT, [50.0, 400.0], DEFAULT_TRIM], 60, Box::new(make));
    }
    // Within each of these ranges, the weighted test has the same lags.
    let lengths = [[50, 99], [100, 100], [101, 244], [246, 506], [508, 937], [939, 1024]];
    let changes = [Change::Slope, Change::Both];
    for (change, (lengths, orders)) in pairs(changes, pairs(lengths, [WHITE_NOISE, UNIT_ROOT])) {
        let make = move |n, shares: &[f64]| {
            let options = options!(WeightedBreakOptions, change = change, trim = shares[0]);
            Ok(WeightedBreakPlan::new(n, &options)?.with_stored_null().into_null())
        };
        let points = match lengths {
            [50, _] => 128,
            [100 | 939, _] => 16,
            _ => 32,
        };
        add(&[orders, lengths.map(f64::from), DEFAULT_TRIM], points, Box::new(make));
    }
    recipes
}

/// Every pair of an item of `first` and an item of `second`.
fn pairs<A: Copy, B>(
    first: impl IntoIterator<Item = A, IntoIter: Clone>,
    second: impl IntoIterator<Item = B, IntoIter: Clone>,
) -> impl Iterator<Item = (A, B)> + Clone {
    let second = second.into_iter();
    first.into_iter().flat_map(move |a| second.clone().map(move |b| (a, b)))
}

/// The null distribution at one point of a surface.
struct SurfacePoint {
    d: f64,
    key: SurfaceKey,
    null: Null,
    seed: u64,
}

impl SurfaceRecipe {
    /// Returns one of a sequence of points that fill the ranges. They lie closer together near the
    /// ends, where a fitted polynomial is least certain.
    fn point(&self, index: u64) -> Result<SurfacePoint> {
        let steps = [2.0_f64, 3.0, 7.0, 13.0].map(f64::sqrt);
        self.point_at(index, steps.map(|step| (0.5 + index as f64 * step).fract()))
    }

    /// Returns more points for a surface that varies with d, which takes the highest degrees: a row
    /// of orders at each corner of the other ranges.
    fn edge_points(&self) -> impl Iterator<Item = Result<SurfacePoint>> {
        let [lowest, highest] = self.ranges[0];
        let corners = if lowest < highest { 1 << (self.ranges.len() - 1) } else { 0 };
        pairs(0..corners, 0..=EDGE_STEPS).map(|(corner, step)| {
            let [n, first, second] = [0, 1, 2].map(|bit| (corner >> bit & 1) as f64);
            self.point_at(corner, [f64::from(step) / f64::from(EDGE_STEPS), n, first, second])
        })
    }

    /// Returns the point with these `places`, each from 0 to 1, in the ranges. `index` goes into
    /// its seed.
    fn point_at(&self, index: u64, places: [f64; 4]) -> Result<SurfacePoint> {
        let place = |axis: usize, [from, to]: [f64; 2]| {
            from + (to - from) * (1.0 - libm::cos(PI * places[axis])) / 2.0
        };
        let roots = self.ranges[1].map(|n| n.sqrt().sqrt().recip());
        let (d, n) = (place(0, self.ranges[0]), place(1, roots).powi(-4).round() as usize);
        let shares = (2..self.ranges.len()).map(|axis| place(axis, self.ranges[axis]));
        let null = (self.make)(n, &Vec::from_iter(shares))?;
        let key = null.surface_key().expect("a recipe is for a design that can be stored");
        // No two simulations share a seed, and none has the seed of a test's default simulation.
        let identity = format!("{} {d} {n} {index}", key.name);
        let seed =
            identity.bytes().fold(1_u64, |seed, byte| seed.wrapping_mul(257) ^ u64::from(byte));
        Ok(SurfacePoint { d, key, null, seed })
    }

    fn draw(&self) -> Result<()> {
        for point in (0..self.points).map(|index| self.point(index)).chain(self.edge_points()) {
            let SurfacePoint { d, key, null, seed } = point?;
            let draws = null.simulate(d, FIT_REPS, seed)?;
            let (ranges, quantiles) =
                (self.ranges.concat(), TAILS.map(|tail| quantile(&draws, tail)));
            let coordinates = [&[d, key.n as f64], &key.shares[..]].concat();
            println!("{}|{ranges:?}|{coordinates:?}|{quantiles:?}", key.name);
        }
        Ok(())
    }

    /// Prints the errors of the stored p-values at the quantiles of fresh simulations. The first is
    /// of the shortest sample, and the others are of lengths that the fit did not use, if any.
    fn check(&self) -> Result<()> {
        const CHECKED: [f64; 10] = [0.97, 0.85, 0.57, 0.27, 0.14, 0.1, 0.05, 0.01, 0.003, 0.0003];
        let fitted = (0..self.points).map(|index| Ok(self.point(index)?.key.n));
        let fitted = fitted.collect::<Result<Vec<_>>>()?;
        let [shortest, longest] = self.ranges[1].map(|n| n as usize);
        let has_other_length = (shortest..=longest).any(|n| !fitted.contains(&n));
        // Each surface starts elsewhere in the sequence, so that together they try many points.
        let (mut index, mut checked) = (self.points + self.point(0)?.seed % 1000, 0);
        while checked < CHECK_POINTS {
            let SurfacePoint { d, key: SurfaceKey { name, n, shares }, null, seed } =
                self.point(index)?;
            index += 1;
            let is_wanted = match checked {
                0 => n == shortest,
                _ => !(has_other_length && fitted.contains(&n)),
            };
            // Rounding may move a share out of its range.
            if !is_wanted || null.stored_test(d, 0.0).is_none() {
                continue;
            }
            let draws = null.simulate(d, CHECK_REPS, seed)?;
            let error = |tail: f64| {
                let test = null.stored_test(d, quantile(&draws, tail)).expect("it is stored");
                format!("{tail}: {:+.5}", test.p_value - tail)
            };
            println!("{name}|d {d:.3}, n {n}, {shares:.3?}|{}", CHECKED.map(error).join("|"));
            checked += 1;
        }
        Ok(())
    }
}

/// The value that a share `tail` of the sorted draws exceed. As the mean of the two draws on either
/// side, it has next to no bias in an exponential tail.
fn quantile(draws: &[f64], tail: f64) -> f64 {
    let below = draws.len() - (tail * draws.len() as f64).round() as usize;
    draws[below - 1].midpoint(draws[below])
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let task = match arguments.first().map(String::as_str) {
        Some("draw") => SurfaceRecipe::draw,
        Some("check") => SurfaceRecipe::check,
        _ => {
            eprintln!("usage: draw_surfaces draw|check [PART OF A NAME]");
            std::process::exit(2);
        }
    };
    for recipe in recipes() {
        let name = recipe.point(0)?.key.name;
        if arguments.get(1).is_none_or(|part| name.contains(part)) {
            task(&recipe)?;
        }
    }
    Ok(())
}
