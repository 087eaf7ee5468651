//! The commands, run as a user runs them.

#[path = "../common/mod.rs"]
mod common;

mod cache;
mod cache_properties;
mod cells;
mod exchange;
mod git;
mod install;
#[cfg(unix)]
mod interruptions;
#[cfg(unix)]
mod links;
mod output;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod processors;
#[cfg(target_os = "linux")]
mod progress;
mod searches;
mod shard_cells;
mod shards;
#[cfg(unix)]
mod slurm;
mod stages;
mod stored;
mod studies;
#[cfg(unix)]
mod submissions;
mod support;
mod verify;
mod watch;

use common::Folder;

#[test]
fn check_finds_mistakes_and_writes_nothing() {
    let folder = Folder::new();
    folder
        .write("s.pipe", "s = simulate 1e9 { x = mean(arfima(1000)) }")
        .fracpipe(&["check", "s.pipe"])
        .expect(0);
    let ran = folder.write("s.pipe", "a = b\nc = lgo(1)").fracpipe(&["check", "s.pipe"]).expect(2);
    assert!(ran.stdout.is_empty() && ran.stderr.contains("2 mistakes found"), "{ran:?}");
    assert_eq!(common::all_files(&folder.path("")), [folder.path("s.pipe")]);
}

#[test]
fn a_bad_call_exits_with_2() {
    let folder = Folder::new();
    folder.write("s.pipe", "x = 1");
    for (arguments, words) in [
        (&["run", "t.pipe"][..], "there is no such file"),
        (&["run", "."], "it is a folder"),
        (&["run", "s.pipe", "--threads", "0"], "from 1 to"),
        (&["run", "s.pipe", "--shard", "0/2"], "from 1 to 2"),
        (&["run", "s.pipe", "--shard", "1/2"], "nothing to split"),
        (&["run", "s.pipe", "--out", "s.pipe/out"], "is a file"),
        (&["verify", "s.pipe"], "run the study first"),
        (&["verfy"], "'verify'"),
    ] {
        let said = folder.fracpipe(arguments).expect(2).stderr;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_mistake_in_the_settings_names_its_line() {
    let folder = Folder::new();
    let said = folder.write("fracpipe.toml", "[slurm]\npartiton = \"a\"\n").error("x = 1");
    assert!(
        said.contains("fracpipe.toml") && said.contains("line 2") && said.contains("partition"),
        "{said}"
    );
}

#[test]
fn new_makes_a_study_that_runs_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.fracpipe(&["new", "my study"]).expect(0);
    let ran = folder.fracpipe(&["run", "my study/study.pipe"]).expect(0);
    assert!(ran.stdout.contains("Bandwidth") && !ran.stderr.contains("warning"), "{ran:?}");
    assert!(folder.read("my study/results/study/report.md").contains("1982-07"));
    folder.write("my study/study.pipe", "mine").fracpipe(&["new", "my study"]).expect(2);
    assert_eq!(folder.read("my study/study.pipe"), "mine");
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            Folder::new().fracpipe(&["completions", shell]).expect(0).stdout.contains("no-cache")
        );
    }
}
