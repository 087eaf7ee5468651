//! Random streams, summaries and failed replications.

use serde_json::Value as Json;

use crate::common::{Folder, error, values};

const SIZE: &str = "
seed 7
size = simulate 120 for n in [32, 48], slope in [0, 1] {
  shocks = arfima(n, d: 0.25)
  p = lm_test(shocks + slope * ramp(n, at: 0.5), d0: 0.25).p_value
  reject = p < 0.05
}
median_p = quantile(size[n: 32, slope: 0].p, 0.5)
";

fn number(value: &Json) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn threads_change_no_byte() {
    let folder = Folder::new();
    folder.write("s.pipe", SIZE);
    let results = ["1", "2", "5"].map(|threads| {
        folder.fracpipe(&["run", "s.pipe", "--out", threads, "--threads", threads]).expect(0);
        folder.read(&format!("{threads}/results.json"))
    });
    assert_eq!(results[0], results[1]);
    assert_eq!(results[0], results[2]);
}

#[test]
fn edits_elsewhere_leave_a_cell_as_it_was() {
    let before = values(SIZE)["size"].take();
    let edited = SIZE
        .replace("[32, 48]", "[40, 48, 32]")
        .replace("slope in [0, 1]", "slope in [0, 0.5, 1]")
        .replace("  shocks =", "  # More noise.\n  other = mean(arfima(n))\n  shocks =")
        .replace("seed 7", "seed 7\nfirst = arfima(5)");
    let after = values(&edited)["size"].take();
    for old in before.as_array().unwrap() {
        let same_cell = |new: &&Json| new["n"] == old["n"] && new["slope"] == old["slope"];
        assert_eq!(after.as_array().unwrap().iter().find(same_cell).unwrap()["p"], old["p"]);
    }
}

#[test]
fn the_seed_the_names_and_the_call_key_a_stream() {
    let script = "fn draw() = arfima(4)[1]\ns = simulate 50 { a = draw()\n b = draw()\n gap = draw() - draw() }\nt = simulate 50 { a = draw() }";
    let (first, reseeded) = (values(script), values(&format!("seed 1\n{script}")));
    let a = &first["s"][0]["a"]["mean"];
    assert!(a.is_number());
    assert_ne!(a, &first["s"][0]["b"]["mean"]);
    assert_ne!(a, &first["t"][0]["a"]["mean"]);
    assert_ne!(a, &reseeded["s"][0]["a"]["mean"]);
    assert!(number(&first["s"][0]["gap"]["sd"]) > 0.5);
}

#[test]
fn summaries_equal_the_moments_of_the_draws() {
    values(
        "
        s = simulate 500 {
          z = arfima(4)[1]
          far = 1e9 + z
          skewed = exp(z)
          high = z > 1
        }
        x = s.skewed.draws
        centred = x - mean(x)
        expect s.skewed.mean == mean(x)
        expect s.skewed.sd == sd(x) within 1e-12
        expect s.skewed.std_error == sd(x) / sqrt(500) within 1e-12
        expect s.skewed.skewness == mean(centred^3) / mean(centred^2)^1.5 within 1e-9
        expect s.skewed.kurtosis == mean(centred^4) / mean(centred^2)^2 within 1e-9
        expect [s.skewed.min, s.skewed.max] == [min(x), max(x)]
        expect s.far.sd == s.z.sd within 1e-6
        expect s.high.std_error == sqrt(s.high.mean * (1 - s.high.mean) / 499) within 1e-12

        squares = (x - 1)^2
        expect bias(s.skewed, truth: 1).estimate == mean(x) - 1 within 1e-12
        expect rmse(s.skewed, truth: 1).estimate == sqrt(mean(squares)) within 1e-12
        expect rmse(s.skewed, truth: 1).std_error == sd(squares) / sqrt(500) / (2 * sqrt(mean(squares))) within 1e-9
        ",
    );
}

/// The mean of 16 normal draws, shifted, is a test whose critical value and power are known exactly.
#[test]
fn size_adjusted_power_agrees_with_theory() {
    values(
        "
        null = simulate 4000 { z = 4 * mean(arfima(16)) }
        critical = simulated_quantile(null.z, 0.95)
        expect critical.estimate == normal_quantile(0.95) within 4 * critical.std_error
        expect critical.std_error == sqrt(0.95 * 0.05 / 4000) / 0.10314 within 0.015

        power = simulate 4000 for shift in [2] { reject = shift + 4 * mean(arfima(16)) > critical.estimate }
        rate = power[shift: 2].reject
        expect rate.mean == 1 - normal_cdf(critical.estimate - 2) within 4 * rate.std_error
        ",
    );
}

#[test]
fn failed_replications_are_counted_with_their_cause() {
    let folder = Folder::new();
    let ran = folder
        .run("s = simulate 100 { z = arfima(4)[1]\n root = sqrt(z)\n negative = z < 0 }")
        .expect(0);
    let cell = &folder.results("out")["values"]["s"][0];
    let failed = number(&cell["root"]["failed"]);
    assert_eq!(failed, (100.0 * number(&cell["negative"]["mean"])).round());
    assert_eq!(number(&cell["root"]["reps"]), 100.0 - failed);
    assert_eq!(cell["z"]["failed"], 0);
    assert!(ran.stderr.contains(&format!("{failed} replications failed")), "{}", ran.stderr);
    assert!(ran.stderr.contains("sqrt(z)"));
}

#[test]
fn a_cell_that_always_fails_stops_the_run_early() {
    let said = error(
        "s = simulate 1e9 for m in [4, 40] { t = lobato_robinson(arfima(32), bandwidth: m).statistic }",
    );
    assert!(
        said.contains("in the cell [m: 40]") && said.contains("each of the first 200"),
        "{said}"
    );
}

#[test]
fn bootstraps_nest_inside_a_simulation() {
    let folder = Folder::new();
    folder.write("s.pipe", "s = simulate 6 { p = stability_test(arfima(40), arfima(40), inference: \"bootstrap\", reps: 99).p_value }");
    let cells = ["1", "3"].map(|threads| {
        folder.fracpipe(&["run", "s.pipe", "--out", threads, "--threads", threads]).expect(0);
        folder.results(threads)["values"]["s"][0]["p"].take()
    });
    assert_eq!(cells[0], cells[1]);
    assert!(number(&cells[0]["sd"]) > 0.0);
}
