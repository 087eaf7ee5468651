//! `--shard` and `merge`.

use std::fs;

use crate::common::{CommandOutput, Folder};
use crate::support::{SIMULATION, assert_says, output, remake_shard, simulation};

fn run_shard(folder: &Folder, shard: &str, more: &[&str]) {
    folder
        .fracpipe(&[&["run", "s.pipe", "--out", "out", "--shard", shard], more].concat())
        .expect(0);
}

fn merge(folder: &Folder) -> CommandOutput {
    folder.fracpipe(&["merge", "s.pipe", "--out", "out"])
}

#[test]
fn merged_shards_equal_a_single_run() {
    // The last split has more shards than replications.
    for (count, reps) in [(1, "reps=90"), (7, "reps=90"), (12, "reps=9")] {
        let (folder, set) = (simulation(), ["--set", reps, "--seed", "11"]);
        let whole =
            folder.fracpipe(&[&["run", "s.pipe", "--out", "whole"], &set[..]].concat()).expect(0);
        (1..=count).rev().for_each(|index| run_shard(&folder, &format!("{index}/{count}"), &set));
        assert!(!folder.path("out/results.json").exists());
        let merged = merge(&folder).expect(0);
        assert_eq!(output(&folder.path("out")), output(&folder.path("whole")));
        assert_eq!(merged.stdout, whole.stdout);
        assert_eq!(merged.stderr.replace("to out", "to whole"), whole.stderr);
    }
}

#[test]
fn a_merge_takes_its_parameters_from_the_split_that_it_is_told() {
    let folder = simulation();
    run_shard(&folder, "1/1", &["--set", "reps=20"]);
    ["1/2", "2/2"].iter().for_each(|shard| run_shard(&folder, shard, &["--set", "reps=30"]));
    folder.fracpipe(&["merge", "s.pipe", "--out", "out", "--shards", "2"]).expect(0);
    assert_eq!(folder.results("out")["values"]["reps"], 30);
}

#[test]
fn imports_that_changed_places_are_another_script() {
    let folder = simulation();
    let (one, other) = ("file = \"y.csv\"", "unused = 1");
    let script = "import \"a.pipe\"\nimport \"lib/b.pipe\"\n\
                  s = simulate 4 { x = mean(load(file)) + mean(arfima(8)) }";
    folder.write("s.pipe", script).write("a.pipe", one).write("lib/b.pipe", other);
    run_shard(folder.write("lib/y.csv", "year,y\n2001,7\n2002,9\n"), "1/1", &[]);
    let said = merge(folder.write("a.pipe", other).write("lib/b.pipe", one)).expect(2).stderr;
    assert_says(&said, &["is from another script"]);
}

#[test]
fn shards_of_different_builds_do_not_mix() {
    let folder = simulation();
    let remake = |index: u64, version: &str, build: Option<&str>| {
        remake_shard(&folder.path(&format!("out/shards/shard-{index}-of-2.json")), version, build);
    };
    ["1/2", "2/2"].iter().for_each(|shard| run_shard(&folder, shard, &[]));
    remake(2, env!("CARGO_PKG_VERSION"), Some("other"));
    assert_says(&merge(&folder).expect(2).stderr, &["shard-2-of-2.json` was run by another build"]);
    remake(1, "0.0.1", Some("one"));
    remake(2, "0.0.1", Some("other"));
    assert_says(&merge(&folder).expect(2).stderr, &["than an earlier shard"]);
    remake(2, "0.0.1", Some("one"));
    assert_says(&merge(&folder).expect(0).stderr, &["as fracpipe 0.0.1 computed them"]);
}

#[test]
fn merge_refuses_bad_shards_by_name() {
    let folder = simulation();
    assert!(merge(&folder).expect(2).stderr.contains("there are no shard files"));
    let refuses = |words: &str| {
        let said = merge(&folder).expect(2).stderr;
        assert!(said.contains(&format!("shard-2-of-2.json` {words}")), "{said}");
        assert!(!folder.path("out/results.json").exists());
    };
    run_shard(&folder, "1/2", &[]);
    refuses("is missing");

    let second = "out/shards/shard-2-of-2.json";
    run_shard(&folder, "2/2", &[]);
    let whole = folder.read(second);
    for damaged in
        [whole[..whole.len() / 2].to_owned(), whole.replacen("\"failed\":0", "\"failed\":1", 1)]
    {
        folder.write(second, damaged);
        refuses("is truncated or damaged");
    }
    fs::copy(folder.path("out/shards/shard-1-of-2.json"), folder.path(second)).unwrap();
    refuses("holds shard 1 of 2");

    run_shard(&folder, "2/2", &["--seed", "6"]);
    refuses("was run with seed 6, not 5");
    run_shard(&folder, "2/2", &["--set", "reps=50"]);
    refuses("was run with other parameters");
    for (name, edited, words) in [
        ("s.pipe", SIMULATION.replace("0.05", "0.1"), "is from another script"),
        ("y.csv", "year,y\n2001,1\n2002,4\n".to_owned(), "was run on other data"),
    ] {
        let original = folder.read(name);
        run_shard(folder.write(name, edited), "2/2", &[]);
        folder.write(name, original);
        refuses(words);
    }

    run_shard(&folder, "2/2", &[]);
    run_shard(&folder, "1/3", &[]);
    assert!(merge(&folder).expect(2).stderr.contains("different splits"));
    folder.fracpipe(&["merge", "s.pipe", "--out", "out", "--shards", "2"]).expect(0);
}
