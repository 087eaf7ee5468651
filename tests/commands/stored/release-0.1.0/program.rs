//! A program written against release 0.1.0. It names every public item, field and variant of that
//! release, and `program.txt` is what it printed there.

use std::fmt::{Debug, Write};
use std::path::Path;
use std::process::ExitCode;

use fracpipe::stats::*;
use fracpipe::{Output, Study};

/// Options with these fields set.
macro_rules! with {
    ($options:expr $(, $field:ident: $value:expr)* $(,)?) => {{
        let mut options = $options;
        $(options.$field = $value;)*
        options
    }};
}

/// Prints these fields of a result, which must be of this type.
macro_rules! show {
    ($out:ident, $type:ty, $result:expr, $($field:ident)+) => {{
        let result: &$type = &$result;
        is_plain_data(result);
        $(line($out, concat!(stringify!($type), ".", stringify!($field)), &result.$field);)+
    }};
}

fn is_plain_data<T: Clone + Debug + Send + Sync + 'static>(_: &T) {}

fn is_comparable<T: PartialEq>() {}

fn is_choice<T: Copy + Eq>() {}

/// A long list is cut to its first and last items.
fn line(out: &mut String, name: &str, value: &dyn Debug) {
    let text = format!("{value:?}").replace(['[', ']', '(', ')', ','], " ");
    let words: Vec<&str> = text.split_whitespace().collect();
    let shown = match words.len() {
        ..=12 => words.join(" "),
        count => format!("{} … {} of {count}", words[..4].join(" "), words[count - 1]),
    };
    writeln!(out, "{name}: {shown}").unwrap();
}

/// `script` is `program.pipe`.
pub(crate) fn run(script: &Path) -> Result<String> {
    let mut text = String::new();
    let out = &mut text;
    let [y, x, walk] = series(out)?;
    dating(out, &y, &walk)?;
    memory_methods(out, &y, &walk)?;
    unit_roots(out, &walk)?;
    regressions(out, &y, &x)?;
    slopes(out, &y, &x)?;
    errors(out, &y);
    study(out, script);
    traits();
    Ok(text)
}

fn series(out: &mut String) -> Result<[Vec<f64>; 3]> {
    let plain = ArfimaOptions::default;
    let x = arfima(120, &with!(plain(), d: 0.2, kind: ArfimaKind::Stationary, ar: vec![0.3]))?;
    let noise = with!(plain(), ma: vec![0.2], innovations: Innovations::StudentT(6.0), seed: 1);
    let noise = arfima(120, &with!(noise, arch: 0.1, garch: 0.5))?;
    let walk =
        with!(plain(), d: 1.0, kind: ArfimaKind::Truncated, innovations: Innovations::Normal);
    let walk = arfima(120, &with!(walk, seed: 2))?;
    let y: Vec<f64> = (0..120).map(|t| noise[t] + f64::from(t >= 70) * (1.0 + x[t])).collect();
    line(out, "arfima", &[&x[..3], &noise[..3], &walk[..3]]);
    line(out, "frac_diff", &frac_diff(&walk, 0.6)?);
    line(out, "detrend", &detrend(&walk, &with!(DetrendOptions::default(), degree: 2))?);
    line(out, "autocorrelations", &autocorrelations(&y, 3)?);
    show!(out, Periodogram, periodogram(&y)?, frequencies ordinates);
    Ok([y, x, walk])
}

fn dating(out: &mut String, y: &[f64], walk: &[f64]) -> Result<()> {
    for (change, count, method) in [
        (Change::Mean, BreakCount::Bic, DatingMethod::Levels),
        (Change::Level, BreakCount::Hq, DatingMethod::Differences),
        (Change::Slope, BreakCount::Exactly(2), DatingMethod::QuasiDifferences(0.5)),
        (Change::Both, BreakCount::At(vec![70]), DatingMethod::Dynamic),
        (
            Change::Both,
            BreakCount::Exactly(1),
            DatingMethod::Hybrid(DatingMethod::HYBRID_GRID.into()),
        ),
    ] {
        let options = with!(BreaksOptions::default(), change: change, count: count, method: method);
        let fit = breaks(y, &with!(options, max: 2, trim: 0.1, spacing: 12.0))?;
        show!(out, BreakFit, fit, positions coefficients fitted residuals rss rho criteria process
            first_candidate exhaustive);
        let _: Vec<Warning> = fit.warnings;
    }
    let options = with!(TrendBreakOptions::default(), trim: 0.2, bandwidth: Bandwidth::Auto, reps: 99, seed: 3);
    let test = trend_break_test(walk, &options)?;
    show!(out, TrendBreak, test, statistic p_value critical_values d position first_position process
        bandwidth);
    let _: Vec<Warning> = test.warnings;
    Ok(())
}

fn memory_methods(out: &mut String, y: &[f64], walk: &[f64]) -> Result<()> {
    for (method, origin, degree) in [
        (MemoryMethod::LocalWhittle, Origin::Mean, 0),
        (MemoryMethod::Exact, Origin::First, 0),
        (MemoryMethod::Exact, Origin::Zero, 0),
        (MemoryMethod::TwoStep, Origin::Mean, 1),
        (MemoryMethod::Extended, Origin::Mean, 0),
        (MemoryMethod::Gph, Origin::Mean, 0),
    ] {
        let options =
            with!(MemoryOptions::default(), method: method, origin: origin, degree: degree);
        let found = memory(walk, &with!(options, bandwidth: Bandwidth::Count(20), level: 0.9))?;
        show!(out, Memory, found, estimate std_error lower upper bandwidth);
        let _: Vec<Warning> = found.warnings;
    }
    let lm = with!(LmOptions::new(0.0), d0: 0.9, breaks: 1, trend: Trend::Linear, ar: ArOrder::Bic);
    let lm = with!(lm, max_ar: 1, center: true, trim: 0.2, spacing: 0.2);
    let known = with!(LmOptions::new(1.0), at: Some(vec![60]), trend: Trend::Constant, ma: 1);
    for options in [&lm, &with!(known, ar: ArOrder::Fixed(1), alternative: Alternative::Greater)] {
        let test = lm_test(walk, options)?;
        show!(out, LmTest, test, statistic score p_value positions ar ma std_errors residuals);
        let _: Vec<Warning> = test.warnings;
    }
    let options =
        with!(LobatoRobinsonOptions::default(), d0: 0.1, bandwidth: Bandwidth::Power(0.6));
    let test = lobato_robinson(y, &with!(options, alternative: Alternative::TwoSided))?;
    show!(out, LobatoRobinson, test, statistic p_value bandwidth);
    let _: Vec<Warning> = test.warnings;
    for test in [InvertedTest::Lm(lm), InvertedTest::LobatoRobinson(Bandwidth::Auto)] {
        let options = MemoryIntervalOptions::new(test.clone());
        let set = memory_interval(y, &with!(options, test: test, level: 0.9, range: (-0.4, 0.45)))?;
        show!(out, MemoryInterval, set, pieces bounded p_values);
        let _: Vec<Warning> = set.warnings;
    }
    let test =
        qu_test(y, &with!(QuOptions::default(), bandwidth: Bandwidth::Count(30), trim: Some(0.1)))?;
    show!(out, QuTest, test, statistic p_value critical_values d bandwidth trim process first_frequency);
    let _: Vec<Warning> = test.warnings;
    let fit = arfima_fit(
        y,
        &with!(ArfimaFitOptions::default(), ar: 1, ma: 0, trend: Trend::Linear, level: 0.9),
    )?;
    show!(out, ArfimaFit, fit, coefficients std_errors p_values lower upper residuals rss residual_sd
        log_likelihood aic bic);
    let _: Vec<Warning> = fit.warnings;
    Ok(())
}

fn unit_roots(out: &mut String, walk: &[f64]) -> Result<()> {
    let lags = |lags| with!(AdfOptions::default(), lags: lags, max_lags: Some(4));
    for test in [
        adf(walk, &with!(lags(LagOrder::Count(2)), trend: Trend::None))?,
        adf(walk, &lags(LagOrder::Aic))?,
        df_gls(walk, &lags(LagOrder::Maic))?,
        phillips_perron(
            walk,
            &with!(PhillipsPerronOptions::default(), trend: Trend::Linear, lags: Some(3)),
        )?,
    ] {
        show!(out, UnitRootTest, test, statistic p_value critical_values lags n);
    }
    let options = with!(ZivotAndrewsOptions::default(), change: Change::Both, lags: LagOrder::Bic);
    let test = zivot_andrews(walk, &with!(options, max_lags: Some(4), trim: 0.1))?;
    show!(out, ZivotAndrews, test, statistic p_value critical_values position process first_position lags n);
    let _: Vec<Warning> = test.warnings;
    for lags in [KpssLags::Count(2), KpssLags::Fixed, KpssLags::Auto] {
        let options =
            with!(KpssOptions::default(), change: Change::Both, positions: vec![50], lags: lags);
        show!(out, Kpss, kpss(walk, &options)?, statistic p_value critical_values lags);
    }
    for (method, ar_fit, at) in [
        (FractionalUnitRootMethod::None, ArFit::LeastSquares, None),
        (FractionalUnitRootMethod::Static, ArFit::YuleWalker, Some(vec![40])),
        (FractionalUnitRootMethod::Dynamic, ArFit::LeastSquares, None),
        (FractionalUnitRootMethod::Trimmed, ArFit::YuleWalker, None),
    ] {
        let options =
            with!(FractionalUnitRootOptions::default(), method: method, ar_fit: ar_fit, at: at);
        let options =
            with!(options, change: Change::Slope, window: 4, trim: 0.2, ar: ArOrder::Fixed(1));
        let options =
            with!(options, max_ar: 1, ma: 0, pretest: false, alternative: Alternative::Less);
        let test = fractional_unit_root(walk, &options)?;
        show!(out, FractionalUnitRoot, test, statistic p_value positions ar ma std_errors pretest_p_value);
        let _: Vec<Warning> = test.warnings;
    }
    Ok(())
}

fn regressions(out: &mut String, y: &[f64], x: &[f64]) -> Result<()> {
    let robust = ErrorModel::NeweyWest { lags: Some(2), prewhiten: true };
    let fit =
        regress(y, &[x], &with!(RegressOptions::default(), trend: Trend::Linear, errors: robust))?;
    show!(out, Regression, fit, coefficients std_errors p_values residuals rss residual_sd r_squared
        adjusted_r_squared durbin_watson lags);
    let test = ljung_box(y, &with!(LjungBoxOptions::default(), lags: Some(6), parameters: 1))?;
    show!(out, LjungBox, test, statistic p_value lags df);
    let options = with!(ChowOptions::new(vec![1]), at: vec![70], trend: Trend::Constant, errors: ErrorModel::White);
    show!(out, ChowTest, chow_test(y, &[x], &options)?, statistic p_value df lags);
    let test = cusum_test(y, &[x], &with!(CusumOptions::default(), lags: 2))?;
    show!(out, CusumTest, test, statistic p_value critical_values position process);
    for (count, x, trend) in [
        (BaiPerronCount::Exactly(2), &[x][..], Trend::Constant),
        (BaiPerronCount::Bic, &[], Trend::Constant),
        (BaiPerronCount::Hq, &[], Trend::Linear),
        (BaiPerronCount::Sequential, &[x], Trend::None),
    ] {
        let options =
            with!(BaiPerronOptions::default(), count: count, max: Some(3), trim: 0.2, trend: trend);
        let fit = bai_perron(y, x, &with!(options, errors: ErrorModel::Classical, level: 0.9))?;
        show!(out, BaiPerron, fit, positions lower upper coefficients std_errors p_values residuals rss lags);
        let model: &BreakModel = &fit.models[2];
        show!(out, BreakModel, model, positions rss bic);
        for test in [&model.sup_f, &model.sequential].into_iter().flatten().chain([&fit.ud_max]) {
            show!(out, TabulatedTest, test, statistic p_value critical_values);
        }
        let _: Vec<Warning> = fit.warnings;
    }
    Ok(())
}

fn slopes(out: &mut String, y: &[f64], x: &[f64]) -> Result<()> {
    for (functional, inference) in [
        (Functional::CramerVonMises, StabilityInference::Bootstrap),
        (Functional::KolmogorovSmirnov, StabilityInference::Gaussian),
        (Functional::CramerVonMises, StabilityInference::Asymptotic),
    ] {
        let options =
            with!(StabilityOptions::default(), functional: functional, inference: inference);
        let options = with!(options, levelled: false, reps: 99, trim: 0.1, center: true, restricted: true, seed: 4);
        let test = stability_test(y, &[x], &options)?;
        show!(out, StabilityTest, test, statistic p_value critical_values process first_position);
        if let Some(variant) = test.variants.last() {
            show!(out, StabilityVariant, variant, functional levelled statistic p_value);
        }
        let _: Vec<Warning> = test.warnings;
    }
    let dating = with!(RegressionBreakOptions::default(), trim: 0.1, center: true);
    let fit = regression_break(y, &[x.to_vec()], &dating)?;
    show!(out, RegressionBreak, fit, position residuals rss process first_position);
    for slope in [fit.before[0], fit.after[0], fit.change[0]] {
        show!(out, Slope, slope, estimate std_error p_value);
    }
    let _: Vec<Warning> = fit.warnings;
    for (inference, tails) in [
        (DateInference::Asymptotic, Tails::Symmetric),
        (DateInference::Percentile, Tails::Equal),
        (DateInference::Pivotal, Tails::Symmetric),
        (DateInference::Prewhitened, Tails::Equal),
        (DateInference::Sieve, Tails::Symmetric),
    ] {
        let options = with!(BreakDateOptions::default(), fit: dating.clone(), inference: inference, tails: tails);
        let options =
            with!(options, reps: 99, bandwidth: Bandwidth::Count(20), lags: Some(3), seed: 5);
        let (test, interval) =
            (break_date_test(y, &[x], 60, &options)?, break_interval(y, &[x], 0.9, &options)?);
        show!(out, BreakDateTest, test, statistic p_value percentile_p_value);
        show!(out, BreakInterval, interval, lower upper);
        for filter in test.whitening.iter().chain(&interval.whitening) {
            show!(out, Whitening, filter, d bandwidth lags innovations);
        }
        let _: [Vec<Warning>; 2] = [test.warnings, interval.warnings];
    }
    Ok(())
}

fn errors(out: &mut String, y: &[f64]) {
    let overdifferenced = frac_diff(y, 4.0).unwrap();
    for (error, kind) in [
        (autocorrelations(y, 0).err(), ErrorKind::InvalidArgument),
        (lm_test(&[], &LmOptions::new(0.0)).err(), ErrorKind::TooFewObservations),
        (breaks(&[1.0; 50], &BreaksOptions::default()).err(), ErrorKind::Degenerate),
        (
            arfima_fit(&overdifferenced, &ArfimaFitOptions::default()).err(),
            ErrorKind::NoConvergence,
        ),
    ] {
        let error: Error = error.unwrap();
        line(out, "Error", &(error.kind() == kind, error.argument()));
        let _: Box<dyn std::error::Error + Send + Sync> = error.into();
    }
    let doubted = lobato_robinson(y, &with!(LobatoRobinsonOptions::default(), d0: 1.0)).unwrap();
    line(out, "Warning", &doubted.warnings[0].to_string().contains("d0"));
}

fn study(out: &mut String, script: &Path) {
    let study = Study::new(script).set("n", "40").seed(7).threads(2);
    is_plain_data(&study);
    let output: Output = study.run().unwrap();
    is_plain_data(&output);
    let results: serde_json::Value = serde_json::from_str(output.results_json()).unwrap();
    line(out, "Output.results_json", &results["values"]["level"].as_f64());
    line(
        out,
        "Output.files",
        &output.files().any(|(name, bytes)| name == "numbers.tex" && !bytes.is_empty()),
    );
    line(out, "Output.warnings", &output.warnings());
    let error: fracpipe::Error = study.set("n", "0").run().unwrap_err();
    line(out, "Study.run", &error.to_string().contains("`n`"));
    let _: Box<dyn std::error::Error + Send + Sync> = error.clone().into();
    let _: fn() -> ExitCode = fracpipe::command_line;
}

fn traits() {
    is_choice::<(Alternative, ArFit, ArOrder, ArfimaKind, BaiPerronCount, Change, DateInference)>();
    is_choice::<(ErrorKind, ErrorModel, FractionalUnitRootMethod, Functional, KpssLags, LagOrder)>(
    );
    is_choice::<(MemoryMethod, Origin, StabilityInference, Tails, Trend)>();
    is_comparable::<(
        ArfimaOptions,
        Bandwidth,
        BreakCount,
        BreakDateOptions,
        BreakDateTest,
        BreakFit,
    )>();
    is_comparable::<(BreakInterval, BreaksOptions, DatingMethod, DetrendOptions, Error, Innovations)>(
    );
    is_comparable::<(FractionalUnitRoot, FractionalUnitRootOptions, InvertedTest, Kpss, KpssOptions)>(
    );
    is_comparable::<(
        LmOptions,
        LmTest,
        LobatoRobinson,
        LobatoRobinsonOptions,
        Memory,
        MemoryOptions,
    )>();
    is_comparable::<(MemoryInterval, MemoryIntervalOptions, Periodogram, RegressionBreak, Slope)>();
    is_comparable::<(RegressionBreakOptions, StabilityOptions, StabilityTest, StabilityVariant)>();
    is_comparable::<(TrendBreak, TrendBreakOptions, Warning, Whitening)>();
}
