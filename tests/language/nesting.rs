//! Simulations within simulations.

use crate::common::{Folder, error, values};

/// A bootstrap in a function, on data and in a study of its size. Some of its draws fail.
const STUDY: &str = r#"
fn test(y) {
  boot = simulate 39 { t = sqrt(0.5 + mean(resample(y - mean(y)))) }
  test_result(mean(y), p_value: mean(boot.t.draws^2 - 0.5 >= mean(y)), name: "Mean")
}
size = simulate 45 for n in [8, 20] { reject = test(arfima(n)).p_value < 0.05 }
y = diff(sample_data("Nile")) / 900
alike = for x in [y, 0.5 * y] { result = test(x) }
late = sort(simulate 60 { u = uniform(1)[1] }.u.draws)[59]
drifting = rolling(y, test, window: 90)
best = minimise(fn(a) = (simulate 20 { u = a * uniform(1)[1] }.u.mean - 1)^2, from: 0, to: 9)
fn two_stages() {
  first = simulate 50 { u = uniform(1)[1] }
  second = simulate 50 { u = uniform(1)[1] }
  if first.u.max > 0.9 then second.u.mean else 0
}
staged = two_stages()
expect test(y).p_value > 0.01
report "Study" {
  test(y)
  table(size)
}
"#;

#[test]
fn threads_and_shards_change_no_byte() {
    let folder = Folder::new();
    let run = |out: &str, more: &[&str]| {
        folder.fracpipe(&[&["run", "s.pipe", "--out", out], more].concat()).expect(0)
    };
    folder.write("s.pipe", STUDY);
    let said = run("1", &["--threads", "1"]).stderr;
    assert!(said.contains("failed: in an inner simulation"), "{said}");
    assert_eq!(run("5", &["--threads", "5"]).stderr, said.replace("to 1", "to 5"));
    // Some shards have none of a bootstrap's replications.
    (1..=50).for_each(|index| drop(run("parts", &["--shard", &format!("{index}/50")])));
    folder.fracpipe(&["merge", "s.pipe", "--out", "parts"]).expect(0);
    for file in ["results.json", "report.md"] {
        let [one, five, parts] =
            ["1", "5", "parts"].map(|out| folder.read(&format!("{out}/{file}")));
        assert_eq!(one, five);
        assert_eq!(one, parts);
    }
    let shard: serde_json::Value =
        serde_json::from_str(&folder.read("parts/shards/shard-50-of-50.json")).unwrap();
    let simulations = shard["shard"]["simulations"].as_object().unwrap();
    let (_, size) = simulations.iter().find(|(name, _)| name.starts_with("size/")).unwrap();
    assert_eq!(size["replications"], 1);
}

/// The mean of m independent uniform draws has the variance 1/(12m), at any depth.
#[test]
fn every_replication_at_every_depth_draws_afresh() {
    values(
        "
        s = simulate 400 {
          own = uniform(1)[1]
          inner = simulate 10 {
            u = uniform(1)[1]
            held = own + 0 * u
            deepest = simulate 5 { u = uniform(1)[1] }.u.mean
          }
          two = inner.u.mean
          three = inner.deepest.mean
          spread = inner.held.sd
          product = (own - 0.5) * (two - 0.5)
        }
        expect s.two.sd * sqrt(12 * 10) == 1 within 0.15
        expect s.three.sd * sqrt(12 * 50) == 1 within 0.15
        expect s.spread.max == 0
        expect s.product.mean == 0 within 4 * s.product.std_error
        ",
    );
}

/// Random signs give an exact test of symmetry about zero.
#[test]
fn a_bootstrap_has_its_exact_size() {
    values(
        "
        size = simulate 4000 {
          y = arfima(30)
          boot = simulate 19 { beyond = mean(y * rademacher(30)) >= mean(y) }
          reject = boot.beyond.mean == 0
        }
        expect size.reject.mean == 0.05 within 4 * size.reject.std_error
        ",
    );
}

#[test]
fn an_inner_design_may_depend_on_the_outer_draws() {
    values(
        "
        s = simulate 50 {
          k = 2 + sum(bernoulli(5, p: 0.5))
          inner = simulate k for j in 1..k { u = j + uniform(1)[1] }
          agrees = count(inner) == k and inner[k].u.reps == k and floor(inner[k].u.mean) == k
        }
        expect s.agrees.mean == 1
        ",
    );
}

#[test]
fn a_failure_costs_a_replication_of_the_simulation_that_it_varies_with() {
    values(
        "
        s = simulate 200 {
          z = arfima(1)[1]
          negative = z < 0
          of_outer = simulate 5 { x = sqrt(z) + uniform(1)[1] }.x.mean
          of_all = simulate 5 { x = sqrt(z * uniform(1)[1]) }.x.mean
          lost = simulate 100 { x = sqrt(arfima(1)[1]) }.x.failed
        }
        expect [s.of_outer.failed, s.of_all.failed] == 200 * s.negative.mean
        expect s.lost.failed == 0
        expect s.lost.mean == 50 within 4 * s.lost.std_error
        ",
    );
}

#[test]
fn a_fault_of_the_design_is_said_once() {
    let script =
        "s = simulate 6 { m = simulate 5 { t = kpss(arfima(40), lags: 20).p_value }.t.mean }";
    let said = Folder::new().run(script).expect(0).stderr;
    assert_eq!(said.matches("warning: 20 lags are too many").count(), 1, "{said}");
}

#[test]
fn depth_and_replications_have_limits() {
    let nested = |depth: usize, reps: &str| {
        let opening = format!("simulate {reps} {{ x = ");
        format!("s = {}uniform(1)[1]{}", opening.repeat(depth), " }.x.mean".repeat(depth))
    };
    assert!(values(&nested(4, "2"))["s"].is_number());
    assert!(error(&nested(5, "2")).contains("at most 4 deep"));
    assert!(error(&nested(2, "1e6")).contains("with those of the simulations around it"));
    let reads = "s = simulate 2 { t = simulate 2 { x = mean(load(\"s.pipe\") * uniform(1)) } }";
    assert!(error(reads).contains("cannot read a file in every replication"));
}
