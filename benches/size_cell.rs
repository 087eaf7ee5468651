//! A Monte Carlo experiment written as a plain Rust loop, which `benches/run.py` times against the
//! same experiment written as a fracpipe script. The difference is the interpreter's overhead.
//!
//! The experiment is one *cell* (one combination of settings) of a table of the size of `lm_test`,
//! the LM test that a series is integrated of order d0. Each replication draws a series for which
//! that is true, adds a broken trend, and tests at the 5% level. All of it runs on one thread.
//!
//! Usage: `size_cell plain|bare D0 REPLICATIONS`. `plain` runs the experiment, and prints the
//! rejection rate. `bare` does only its random draws and Fourier transforms, as a lower bound on the
//! time, and prints `null`.

use std::hint::black_box;

use fracpipe::stats::{self, ArfimaOptions, LmOptions};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

/// The allocator that the `fracpipe` program builds on, so that allocation does not skew the timing.
#[path = "../src/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

/// The length of each simulated series.
const N: usize = 512;
/// The slope of the trend in the second half of the sample. In the first half it is 0.
const SLOPE_CHANGE: f64 = 0.1;

/// Runs `reps` replications of the experiment, and returns the share in which the test rejects.
fn plain_loop(d0: f64, reps: u64) -> stats::Result<f64> {
    let trend: Vec<f64> = (1..=N).map(|t| SLOPE_CHANGE * t.saturating_sub(N / 2) as f64).collect();
    let (mut model, test) = (ArfimaOptions::default(), LmOptions::new(d0));
    model.d = d0;
    let mut rejections = 0.0;
    for seed in 0..reps {
        model.seed = seed;
        let mut y = stats::arfima(N, &model)?;
        y.iter_mut().zip(&trend).for_each(|(value, trend)| *value += trend);
        rejections += f64::from(stats::lm_test(&y, &test)?.p_value < 0.05);
    }
    Ok(rejections / reps as f64)
}

/// Does only the random draws and the Fourier transforms of `reps` replications.
///
/// The test statistic needs one transform. A fractional `d0` needs two more to integrate the
/// shocks, and two more for the test to difference the series.
fn bare_loop(d0: f64, reps: u64) -> stats::Result<()> {
    let transforms = if d0.fract() == 0.0 { 1 } else { 5 };
    let plan = FftPlanner::new().plan_fft_forward(N);
    let mut scratch = vec![Complex::ZERO; plan.get_inplace_scratch_len()];
    let mut values = vec![Complex::ZERO; N];
    let mut white_noise = ArfimaOptions::default();
    for seed in 0..reps {
        white_noise.seed = seed;
        let normals = stats::arfima(N, &white_noise)?;
        values.iter_mut().zip(normals).for_each(|(value, normal)| *value = Complex::from(normal));
        (0..transforms).for_each(|_| plan.process_with_scratch(&mut values, &mut scratch));
        black_box(&values);
    }
    Ok(())
}

fn main() -> stats::Result<()> {
    let mut numbers = std::env::args().filter_map(|argument| argument.parse::<f64>().ok());
    let d0 = numbers.next().unwrap_or(0.25);
    let reps = numbers.next().unwrap_or(10_000.0) as u64;
    if std::env::args().any(|argument| argument == "bare") {
        bare_loop(d0, reps)?;
        println!("null");
    } else {
        println!("{}", plain_loop(d0, reps)?);
    }
    Ok(())
}
