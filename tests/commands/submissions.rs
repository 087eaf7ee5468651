//! `--slurm`, against a stand-in for `sbatch`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::{CommandOutput, Folder, run_to_end};
use crate::support::{assert_says, link, output, simulation};

fn cluster() -> Folder {
    let folder = simulation();
    folder.write("bin/sbatch", include_str!("sbatch.sh"));
    fs::set_permissions(folder.path("bin/sbatch"), fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

fn command(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(&["run", "s.pipe", "--slurm"]);
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    command.args(arguments.split(' ')).env("PATH", path).env("CALLS", folder.path("calls"));
    command
}

fn submit(folder: &Folder, arguments: &str, conditions: &[(&str, &str)]) -> CommandOutput {
    run_to_end(command(folder, arguments).envs(conditions.iter().copied()))
}

#[test]
fn no_merge_adopts_an_earlier_submission() {
    for count in ["2", "3"] {
        let folder = cluster();
        submit(&folder, "2 --set reps=20 --seed 7", &[]).expect(0);
        assert_eq!(folder.results("results/s")["values"]["reps"], 20);
        folder.fracpipe(&["run", "s.pipe"]).expect(0);
        let before = output(&folder.path("results/s"));

        submit(&folder, count, &[("CANCEL", "1")]).expect(0);
        assert_says(
            &folder.read("results/s/shards/merge.log"),
            &["error", "shard-1-of", "shard-2-of"],
        );
        folder.fracpipe(&["merge", "s.pipe"]).expect(2);
        assert_eq!(output(&folder.path("results/s")), before);

        submit(&folder, count, &[("HOLD", "1")]).expect(0);
        assert!(!folder.path("results/s/shards/merge.log").exists());
        folder.fracpipe(&["merge", "s.pipe"]).expect(0);
        assert_eq!(output(&folder.path("results/s")), before);
    }
}

#[test]
fn shards_by_hand_supersede_a_submission() {
    let folder = cluster();
    submit(&folder, "1 --set reps=20", &[]).expect(0);
    folder.fracpipe(&["run", "s.pipe", "--shard", "1/1", "--set", "reps=30"]).expect(0);
    folder.fracpipe(&["merge", "s.pipe"]).expect(0);
    assert_eq!(folder.results("results/s")["values"]["reps"], 30);
}

#[test]
fn many_shards_go_in_several_arrays_on_one_cluster() {
    let folder = cluster();
    submit(&folder, "2500", &[("CANCEL", "1"), ("HOLD", "1"), ("CLUSTER", "dusk")]).expect(0);
    let calls = folder.read("calls");
    let calls: Vec<&str> = calls.lines().collect();
    assert_says(calls[1], &["--array=1-1000 ", "--clusters=dusk"]);
    assert_says(calls[2], &["--array=1-500 ", "--clusters=dusk"]);
    // The second stage waits for the first, and the merge for both.
    assert!(!calls[2].contains("--dependency"));
    calls[3..6].iter().for_each(|call| assert!(call.ends_with("--dependency=afterany:1:2:3")));
    assert_says(calls[6], &["--dependency=afterany:1:2:3:4:5:6", "--clusters=dusk"]);

    let low = [("LIMIT", "4")];
    assert_says(&submit(&folder, "7", &low).expect(2).stderr, &["MaxArraySize", "max_array_size"]);
    submit(folder.write("fracpipe.toml", "[slurm]\nmax_array_size = 4"), "7", &low).expect(0);
    folder.fracpipe(&["run", "s.pipe", "--out", "whole"]).expect(0);
    assert_eq!(output(&folder.path("results/s")), output(&folder.path("whole")));
}

#[test]
fn no_log_is_written_through_a_link() {
    let folder = cluster();
    for name in ["merge.log", "shard-1.log", "shard.sh", "submission.json", "shard-1-of-2.json"] {
        link(folder.write("mine", "mine"), &format!("results/s/shards/{name}"), "../../../mine");
    }
    submit(&folder, "2", &[]).expect(0);
    assert_eq!(folder.read("mine"), "mine");
    folder.fracpipe(&["verify", "s.pipe"]).expect(0);
}

#[test]
fn jobs_name_the_study_as_the_user_does() {
    let (folder, elsewhere) = (cluster(), Folder::new());
    link(&elsewhere, "home", folder.path("").to_str().unwrap());
    run_to_end(command(&folder, "2").env("PWD", elsewhere.path("home"))).expect(0);
    let script = elsewhere.path("home/s.pipe");
    assert_says(&folder.read("results/s/shards/merge.sh"), &[script.to_str().unwrap()]);
    folder.fracpipe(&["verify", "s.pipe"]).expect(0);
}
