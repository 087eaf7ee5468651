//! The loops that are compiled for each instruction set, on processors that QEMU stands in for.

use std::process::Command;

use rayon::prelude::*;

use crate::common::{CommandOutput, Folder, code_blocks, program, run_to_end};

/// It reaches every kind of loop. A shard file has exact sums, and so shows every bit.
const STUDY: &str = r#"
level = mean(load("y.csv"))
s = simulate 6 for n in [45, 150, 320] {
  x = arfima(n, d: 0.2, kind: "stationary")
  y = level + arfima(n, d: 0.7) * rademacher(n)
  lm = lm_test(y, d0: 0.7, ar: 1, inference: "bootstrap", reps: 19).statistic
  dates = sum(breaks(y, change: "slope", count: 2).positions) + breaks(y, change: "both", method: "hybrid").rss
  whittle = memory(y, method: "extended").estimate
  stability = stability_test(y, x, reps: 99).critical_values[1]
  date = break_date_test(regression_break(y, x), at: 0.5, inference: "pivotal", reps: 99).p_value
}
"#;

fn emulate(folder: &Folder, processor: &str, arguments: &[&str]) -> CommandOutput {
    let mut command = Command::new("qemu-x86_64");
    command.args(["-cpu", processor]).arg(program()).args(arguments);
    run_to_end(command.current_dir(folder.path("")))
}

#[test]
#[ignore = "needs QEMU"]
fn avx2_gives_the_same_bits_and_older_processors_the_same_digits() {
    let folder = Folder::new();
    let rows: String = (1901..2000).map(|year| format!("{year},{}\n", year % 7)).collect();
    folder.write("y.csv", format!("year,y\n{rows}")).run(STUDY).expect(0);
    let emulated = |processor, arguments: &[&str]| emulate(&folder, processor, arguments).expect(0);
    let shard = |out| ["run", "s.pipe", "--shard", "1/1", "--no-cache", "--out", out];
    folder.fracpipe(&shard("here")).expect(0);
    emulated("Haswell", &shard("there"));
    let [here, there] =
        ["here", "there"].map(|out| folder.read(&format!("{out}/shards/shard-1-of-1.json")));
    assert_eq!(here, there);
    for processor in ["Nehalem", "qemu64"] {
        emulated(processor, &["verify", "s.pipe", "--out", "out"]);
    }
}

/// The example of each step, and the methods that the examples leave out.
#[test]
#[ignore = "needs QEMU"]
fn every_method_verifies_on_a_processor_without_avx() {
    let reference = Folder::new().fracpipe(&["help", "--markdown"]).expect(0).stdout;
    let mut scripts = code_blocks(&reference, "pipe");
    scripts.retain(|script| !script.contains("load("));
    scripts.extend([include_str!("methods.pipe"), crate::searches::STUDY].map(str::to_owned));
    let failure = |script: &String| {
        let folder = Folder::new();
        folder.run(script).expect(0);
        let ran = emulate(&folder, "Nehalem", &["verify", "s.pipe", "--out", "out"]);
        (ran.status != 0).then(|| format!("{script}{}", ran.stdout))
    };
    let failures: Vec<String> = scripts.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
