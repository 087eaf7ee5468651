//! A simulation that feeds another is split in an earlier stage of shards.

use crate::common::{CommandOutput, Folder};
use crate::support::{assert_says, has_cached_in, output};

/// A chain of three, with one link inside a function, one that a part of its draws cannot give, and
/// a simulation that stands alone.
const CHAIN: &str = "
param reps = 60
null = simulate reps { z = mean(arfima(8)) }
critical = sort(null.z.draws)[reps - 3]
fn power(shift) {
  size = simulate reps { high = mean(arfima(8)) > critical }
  adjusted = simulate reps { high = mean(arfima(8)) + shift > critical + size.high.mean }
  adjusted.high.mean
}
powers = for shift in [0.5, 1] { rate = power(shift) }
alone = simulate reps { root = sqrt(0.5 + mean(arfima(8))) }
";

fn shard(folder: &Folder, flags: &str) -> CommandOutput {
    let flags: Vec<&str> = flags.split(' ').collect();
    folder.fracpipe(&[&["run", "s.pipe", "--out", "out", "--no-cache"], &flags[..]].concat())
}

/// The bindings that a shard file holds simulations of, each with its replications.
fn held(folder: &Folder, name: &str) -> Vec<String> {
    let text = folder.read(&format!("out/shards/{name}.json"));
    let file: serde_json::Value = serde_json::from_str(&text).unwrap();
    let all = file["shard"]["simulations"].as_object().unwrap().iter();
    all.map(|(name, simulation)| {
        format!("{} {}", name.rsplit('/').nth(1).unwrap(), simulation["replications"])
    })
    .collect()
}

#[test]
fn each_stage_splits_its_own_and_the_merge_equals_a_single_run() {
    let folder = Folder::new();
    let whole =
        folder.write("s.pipe", CHAIN).fracpipe(&["run", "s.pipe", "--out", "whole"]).expect(0);
    for (stage, index) in (1..=3).flat_map(|stage| (1..=3).map(move |index| (stage, index))) {
        shard(&folder, &format!("--stage {stage} --shard {index}/3")).expect(0);
    }
    assert_eq!(held(&folder, "stage-1-shard-2-of-3"), ["null 20"]);
    assert_eq!(held(&folder, "stage-2-shard-2-of-3"), ["size 20"]);
    assert_eq!(held(&folder, "shard-2-of-3"), ["alone 20", "adjusted 20", "adjusted 20"]);
    let merged = folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0);
    assert_eq!(output(&folder.path("out")), output(&folder.path("whole")));
    assert_eq!(merged.stderr.replace("to out", "to whole"), whole.stderr);
    assert!(has_cached_in(&folder, "whole") && !has_cached_in(&folder, "out"));
}

#[test]
fn a_stage_names_what_it_lacks_and_a_plain_shard_makes_up_for_it() {
    let folder = Folder::new();
    folder.write("s.pipe", CHAIN).fracpipe(&["run", "s.pipe", "--out", "whole"]).expect(0);
    shard(&folder, "--stage 1 --shard 1/2").expect(0);
    let lacks = |words: &str| {
        let said = shard(&folder, "--stage 2 --shard 1/2").expect(2).stderr;
        assert_says(&said, &[&format!("stage-1-shard-2-of-2.json` {words}"), "2/2 --stage 1"]);
    };
    lacks("is missing");
    shard(&folder, "--stage 1 --shard 2/2 --set reps=50").expect(0);
    lacks("was run with other parameters");
    assert_says(&shard(&folder, "--stage 4 --shard 1/2").expect(2).stderr, &["has 3 stages"]);

    shard(&folder, "--shard 1/2").expect(0);
    let merge = || folder.fracpipe(&["merge", "s.pipe", "--out", "out"]);
    assert_says(&merge().expect(2).stderr, &["stage-1-shard-2-of-2", "/shard-2-of-2"]);
    shard(&folder, "--shard 2/2").expect(0);
    merge().expect(0);
    assert_eq!(output(&folder.path("out")), output(&folder.path("whole")));
}
