//! A simulation is cached by cell.

use proptest::prelude::*;
use proptest::sample::subsequence;
use proptest::test_runner::{Config, RngSeed};

use crate::common::Folder;
use crate::support::output;

/// Runs with the cache and without, and gives the lines that say what the cache had.
#[track_caller]
fn reused(folder: &Folder, script: &str) -> Vec<String> {
    let cached = folder.run(script).expect(0);
    let fresh = folder.fracpipe(&["run", "s.pipe", "--out", "fresh", "--no-cache"]).expect(0);
    let (reuse, said): (Vec<_>, Vec<_>) =
        cached.stderr.lines().partition(|line| line.contains(": the cache has "));
    assert_eq!(said.join("\n"), fresh.stderr.replace("to fresh", "to out").trim_end(), "{script}");
    assert_eq!(output(&folder.path("out")), output(&folder.path("fresh")), "{script}");
    reuse.into_iter().map(str::to_owned).collect()
}

#[test]
fn a_new_value_on_any_axis_computes_only_its_cells() {
    let script = |lengths: &str, slopes: &str| {
        format!(
            "slopes = sequence(0, {slopes})
            size = simulate 40 for n in {lengths}, slope in slopes {{
              y = arfima(n) + slope * ramp(n, at: 0.5)
              p = lm_test(y, d0: 0).p_value
            }}
            middle = median(size[n: 48, slope: 1].p)"
        )
    };
    let folder = Folder::new();
    assert!(reused(&folder, &script("[48]", "1")).is_empty());
    assert_eq!(reused(&folder, &script("[32, 48]", "1")), ["size: the cache has 2 of 4 cells"]);
    assert_eq!(reused(&folder, &script("[32, 48]", "2")), ["size: the cache has 4 of 6 cells"]);
    assert_eq!(reused(&folder, &script("[48, 64]", "1")), ["size: the cache has 2 of 4 cells"]);
    assert_eq!(reused(&folder, &script("[48, 32]", "2")), ["size: the cache has 6 of 6 cells"]);
    assert!(reused(&folder, &script("[48, 32]", "2").replace("d0: 0", "d0: 0.1")).is_empty());
}

#[test]
fn a_cell_depends_on_its_own_critical_value_and_not_on_the_others() {
    let script = |lengths: &str, level: &str| {
        format!(
            "null = simulate 40 for n in {lengths} {{ z = mean(arfima(n)) }}
            power = simulate 40 for n in {lengths} {{
              level = if n == 8 then {level} else 0.9
              reject = 0.3 + mean(arfima(n)) > quantile(null[n: n].z, level)
            }}"
        )
    };
    let folder = Folder::new();
    reused(&folder, &script("[8, 16]", "0.9"));
    assert_eq!(
        reused(&folder, &script("[8, 12, 16]", "0.9")),
        ["null: the cache has 2 of 3 cells", "power: the cache has 2 of 3 cells"]
    );
    assert_eq!(
        reused(&folder, &script("[8, 12, 16]", "0.5")),
        ["power: the cache has 2 of 3 cells"]
    );
}

#[test]
fn cells_that_share_a_message_are_computed_together() {
    let script = |cuts: &str| {
        format!(
            "s = simulate 50 for shift in [0, 9], cut in {cuts} {{
              low = sqrt(shift + mean(arfima(4))) < cut
            }}"
        )
    };
    let folder = Folder::new();
    reused(&folder, &script("[0.5]"));
    // The root fails only without the shift.
    assert_eq!(reused(&folder, &script("[0.5, 3]")), ["s: the cache has 1 of 4 cells"]);
}

#[test]
fn a_file_counts_only_for_the_cells_that_read_it() {
    for x in ["mean(load(file)) * z", "if z > 0 then mean(load(file)) else 0"] {
        let script = &format!(
            "s = simulate 9 for file in [\"a.csv\", \"b.csv\"] {{
              x = f(file, mean(arfima(4)))
            }}
            fn f(file, z) = {x}"
        );
        let (folder, data) = (Folder::new(), |last: u8| format!("year,y\n2001,1\n2002,{last}\n"));
        reused(folder.write("a.csv", data(2)).write("b.csv", data(3)), script);
        let said = reused(folder.write("b.csv", data(4)), script);
        assert_eq!(said, ["s: the cache has 1 of 2 cells"]);
    }
}

/// It has failures, notes and warnings, in values that cells share or read only in some replications,
/// and works that only some cells cite.
fn study(axes: &[Vec<&str>; 3]) -> String {
    let [lengths, lags, methods] = axes.each_ref().map(|values| values.join(", "));
    format!(
        "s = simulate 30 for n in [{lengths}], k in [{lags}], method in [{methods}] {{
          y = arfima(n)
          root = sqrt(0.3 + mean(y))
          fit = breaks(y)
          memory_of_y = memory(y, method: \"extended\")
          test = kpss(y, lags: k).p_value
          chosen = if method == \"root\" then root
            else if method == \"sometimes\" then (if y[k] > 0 then fit.rss else 0)
            else if method == \"cited\" then memory_of_y.estimate
            else sum(for j in 1..2 {{ p = kpss(y, lags: j * k).p_value }}.p)
        }}
        report \"R\" {{ table(s, cells: \"chosen\") }}"
    )
}

fn grids() -> impl Strategy<Value = [Vec<&'static str>; 3]> {
    let some = |values: &[&'static str]| subsequence(values.to_vec(), 1..=3).prop_shuffle();
    let methods = ["\"root\"", "\"sometimes\"", "\"cited\"", "\"inner\""];
    [some(&["30", "40", "200"]), some(&["1", "2", "12"]), some(&methods)]
}

proptest! {
    #![proptest_config(Config {
        cases: 12,
        max_shrink_iters: 30,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn after_any_grids_a_cached_run_equals_an_uncached_one(grids in prop::collection::vec(grids(), 8)) {
        let folder = Folder::new();
        let reuses: usize = grids.iter().map(|axes| reused(&folder, &study(axes)).len()).sum();
        prop_assert!(reuses > 0);
    }
}
