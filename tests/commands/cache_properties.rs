//! After any edits, a run that uses the cache says and writes just what one without it does.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::common::{Folder, all_files, run_to_end};
use crate::support::output;

/// Each folder has a script and a `d.csv` of its own.
const SCRIPTS: [&str; 3] = ["s.pipe", "lib/a.pipe", "lib/deep/b.pipe"];

/// The bindings of the study, each with the ways in which it may be written.
const BINDINGS: [&[&str]; 10] = [
    &["seed 1", "seed 2", "seed 1\naccept \"edge_break\""],
    &["file = \"d.csv\"", "file = \"{{ \"d\" }}.csv\"", "file = \"\"\"d.csv\"\"\"\n\n"],
    &[
        "plans = for i in 1..2 { path = \"d.csv\" }",
        "plans = for i in 1..2 { path = file }",
        "plans = for i in 1..2, stem in [\"d\"] { path = \"{{ stem }}.csv\" }",
        "plans = for i in 1..2, path in [\"d.csv\"] { n = i }",
    ],
    &[
        "y = load(plans[1].path)",
        "y = load(file)",
        "y = load(plans[2].path) |> log |> label(\"*y*\")",
    ],
    &[
        "fn first(x) = breaks(x, count: 1)\nfn second(x) = first(x)",
        "fn first(x) = breaks(x, count: 1)\nfn second(x) = breaks(x, count: 1)",
        "fn first(x) = breaks(x, count: 2)\nfn second(x) = breaks(x, count: 1)",
    ],
    &[
        "fits = for k in 1..2 {\n a = first(y * k)\n b = second(y)\n }",
        "fits = for k in 1..2 {\n a = regress(y, lag(y, k))\n b = first(y)\n }",
        "fits = for k in 1..2 {\n a = first(load(file))\n b = lm_test(y, d0: k / 4)\n }",
    ],
    &[
        "size = simulate 6 { z = mean(y) * mean(arfima(9)) }",
        "size = simulate 6 { z = mean(load(\"d.csv\")) * mean(arfima(9)) }",
        "size = simulate 7 { z = mean(load(file)) * sqrt(0.3 + mean(arfima(9))) }",
        "size = simulate 6 { z = mean(arfima(9, d: 0.2)) }",
    ],
    &["middle = size.z.mean", "middle = median(size.z)", "middle = rolling(y, mean, window: 9)"],
    &[
        "own = minimise(fn(m) = sum((y - m)^2), from: 0, to: 5)",
        "own = minimise(fn(m) {\n gap = y - m\n sum(abs(gap)) + first(y).count\n }, from: 0, to: 5)",
        "own = recur(y, fn(previous, now) = previous / 2 + now * count(file_list))\nfile_list = [file]",
        "own = simulate 4 { m = simulate 30 { z = sqrt(mean(resample(y) - y)) }.z.failed }",
        "own = rolling(y, fn(w) = median(simulate 5 { m = mean(resample(w)) }.m), window: 38)",
    ],
    &[
        "t = table(fits)",
        "t = table([fits[1].a, fits[2].a], caption: file)",
        "t = plot(fits[1].a.residuals)",
    ],
];

#[derive(Clone, Debug)]
enum Edit {
    Rewrite { binding: usize, way: usize },
    Move { binding: usize, script: usize },
    Data { script: usize, level: usize },
    SwapImports,
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let (binding, script) = (0..BINDINGS.len(), 0..SCRIPTS.len());
    let edit = prop_oneof![
        4 => (binding.clone(), 0..12_usize).prop_map(|(binding, way)| Edit::Rewrite { binding, way }),
        4 => (binding, script.clone()).prop_map(|(binding, script)| Edit::Move { binding, script }),
        2 => (script, 1..9_usize).prop_map(|(script, level)| Edit::Data { script, level }),
        1 => Just(Edit::SwapImports),
    ];
    prop::collection::vec(edit, 12)
}

struct Study {
    /// For each binding, the way that it is written and the script that holds it.
    bindings: Vec<(usize, usize)>,
    levels: [usize; 3],
    imports: [&'static str; 2],
}

impl Study {
    fn apply(&mut self, edit: &Edit) {
        match *edit {
            Edit::Rewrite { binding, way } => self.bindings[binding].0 = way,
            Edit::Move { binding, script } => self.bindings[binding].1 = script,
            Edit::Data { script, level } => self.levels[script] = level,
            Edit::SwapImports => self.imports.reverse(),
        }
    }

    fn write(&self, folder: &Folder) {
        let mut texts = [const { String::new() }; 3];
        texts[0] = self.imports.map(|path| format!("import \"{path}\"\n")).concat();
        for (index, (ways, (way, script))) in BINDINGS.iter().zip(&self.bindings).enumerate() {
            texts[if index == 0 { 0 } else { *script }] += &format!("{}\n", ways[way % ways.len()]);
        }
        for ((script, text), level) in SCRIPTS.iter().zip(texts).zip(self.levels) {
            let value = |t: usize| level * (t * t % 7 + 1) + if t < 6 { 40 } else { 0 };
            let rows: String = (0..40).map(|t| format!("{},{}\n", 1960 + t, value(t))).collect();
            let data = std::path::Path::new(script).with_file_name("d.csv");
            folder.write(script, text).write(data.to_str().unwrap(), format!("year,v\n{rows}"));
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 16,
        max_shrink_iters: 30,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_cached_run_equals_an_uncached_one(
        bindings in prop::collection::vec((0..12_usize, 0..SCRIPTS.len()), BINDINGS.len()),
        edits in edits(),
    ) {
        let folder = Folder::new();
        let mut study = Study { bindings, levels: [1, 2, 3], imports: [SCRIPTS[1], SCRIPTS[2]] };
        for edit in &edits {
            study.apply(edit);
            study.write(&folder);
            let mut cached = folder.command(&["run", "s.pipe", "--out", "out"]);
            let cached = run_to_end(cached.env("FRACPIPE_CACHE_ALL", "1")).expect(0);
            let fresh = folder.fracpipe(&["run", "s.pipe", "--out", "fresh", "--no-cache"]).expect(0);
            prop_assert_eq!(cached.stdout, fresh.stdout);
            let said = cached.stderr.lines().filter(|line| !line.contains(": the cache has "));
            let wanted = fresh.stderr.replace("to fresh", "to out");
            prop_assert_eq!(Vec::from_iter(said), Vec::from_iter(wanted.lines()));
            prop_assert_eq!(output(&folder.path("out")), output(&folder.path("fresh")));
        }
        // The grids were stored too, and fewer results were computed than were asked for.
        let stored = all_files(&folder.path("out/.cache")).len() - 2;
        prop_assert!((3..5 * edits.len()).contains(&stored), "{}", stored);
    }
}
