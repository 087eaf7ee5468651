//! One size cell of `lm_test` on one thread without the interpreter, for `run.py` to time.
//!
//! Arguments: `plain` for the cell or `bare` for only its random numbers and Fourier transforms,
//! then d0 and the number of replications. It prints the rejection rate, or `null`.

use std::hint::black_box;

use fracpipe::stats::{self, ArfimaOptions, LmOptions};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

/// That of the command, so that the interpreter is all that differs.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const N: usize = 512;
const SLOPE_CHANGE: f64 = 0.1;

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

/// The score needs one transform. A fractional order needs two more to integrate, and two to undo it.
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
