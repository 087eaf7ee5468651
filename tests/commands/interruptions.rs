//! A run that fails, is killed or meets another leaves the old output, the new, or one that `verify` rejects.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::common::{CommandOutput, Folder, all_files, program, root, run_to_end};
use crate::support::{Background, TABLE, output};

const RUN: [&str; 4] = ["run", "s.pipe", "--out", "out"];

/// Another table, with other numbers.
fn edited() -> String {
    TABLE.replace("111", "333").replace("t = ", "u = ").replace("{ t }", "{ u }")
}

fn output_of(script: &str) -> BTreeMap<String, String> {
    let folder = Folder::new();
    folder.run(script).expect(0);
    output(&folder.path("out"))
}

fn assert_no_temporary_file(folder: &Folder) {
    let files = all_files(&folder.path(""));
    assert!(!files.iter().any(|path| path.to_string_lossy().contains("fracpipe-tmp")), "{files:?}");
}

/// Runs the study with a fault at the `count`th of these system calls.
fn with_fault(folder: &Folder, calls: &str, fault: &str, count: usize) -> CommandOutput {
    let mut strace = Command::new("strace");
    strace.args(["-f", "-o", "/dev/null", "-e", &format!("inject={calls}:{fault}:when={count}")]);
    run_to_end(
        strace.arg(program()).args(RUN).args(["--threads", "1"]).current_dir(folder.path("")),
    )
}

#[test]
#[ignore = "needs strace"]
fn a_failure_or_a_kill_at_any_step_leaves_no_mixture_that_verifies() {
    let (old, new) = (output_of(TABLE), output_of(&edited()));
    for calls in ["rename,renameat,renameat2", "unlink,unlinkat", "fsync"] {
        for fault in ["error=EIO", "signal=KILL"] {
            let mut faults = 0;
            for count in 1..=25 {
                let folder = Folder::new();
                folder.run(TABLE).expect(0);
                let status =
                    with_fault(folder.write("s.pipe", edited()), calls, fault, count).status;
                let left = output(&folder.path("out"));
                match status {
                    0 => assert_eq!(left, new),
                    2 => assert_eq!(left, old, "{calls} {count}"),
                    _ if left == old || left == new => {}
                    _ => [TABLE.to_owned(), edited()].iter().for_each(|script| {
                        let verify = ["verify", "s.pipe", "--out", "out"];
                        folder.write("s.pipe", script).fracpipe(&verify).expect(1);
                    }),
                }
                faults += usize::from(status != 0);
                let mended = folder.run(&edited()).expect(0);
                assert!(!mended.stderr.contains("warning"), "{}", mended.stderr);
                assert_eq!(output(&folder.path("out")), new);
                assert_no_temporary_file(&folder);
            }
            assert!(faults >= 3, "{calls} {fault}");
        }
    }
}

#[test]
fn a_run_waits_for_the_lock() {
    let folder = Folder::new();
    folder.run(TABLE).expect(0);
    let lock = File::open(folder.path("out/.cache/lock")).unwrap();
    lock.lock().unwrap();
    let mut run = folder.write("s.pipe", edited()).command(&RUN);
    let mut waiting = Background(run.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    std::thread::sleep(Duration::from_millis(500));
    assert_eq!(output(&folder.path("out")), output_of(TABLE));
    drop(lock);
    assert!(waiting.0.wait().unwrap().success());
    assert_eq!(output(&folder.path("out")), output_of(&edited()));
}

#[test]
fn of_many_runs_at_once_one_is_left_whole() {
    let folder = Folder::new();
    folder.write("s.pipe", TABLE);
    std::thread::scope(|scope| {
        for set in (1..=12).map(|k| format!("--set=k={k}")) {
            let folder = &folder;
            scope.spawn(move || folder.fracpipe(&[&RUN[..], &[&set]].concat()).expect(0));
        }
    });
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0);
    assert_eq!(output(&folder.path("out")).len(), output_of(TABLE).len());
    assert_no_temporary_file(&folder);
}

#[test]
fn only_abandoned_temporary_files_are_swept() {
    let folder = Folder::new();
    let [abandoned, in_use] = ["out/.fracpipe-tmpA", "out/.cache/.fracpipe-tmpB"];
    let writer = File::open(folder.write(abandoned, "").write(in_use, "").path(in_use)).unwrap();
    writer.lock().unwrap();
    folder.run(TABLE).expect(0);
    assert!(!folder.path(abandoned).exists() && folder.path(in_use).exists());
}

#[test]
#[ignore = "needs a C compiler"]
fn a_table_may_change_its_letter_case_where_the_file_system_ignores_it() {
    let folder = Folder::new();
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o"]).arg(folder.path("caseless.so"));
    run_to_end(compiler.arg(root().join("tests/commands/caseless.c")).arg("-ldl")).expect(0);
    for (name, factor) in [("Size", 1), ("size", 1), ("SIZE", 2)] {
        let script = format!("{name} = table(for i in 1..2 {{ v = {factor} * i }})");
        let mut run = folder.write("s.pipe", &script).command(&RUN);
        let ran = run_to_end(run.env("LD_PRELOAD", folder.path("caseless.so"))).expect(0);
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        assert_eq!(output(&folder.path("out")), output_of(&script));
    }
}

#[test]
fn where_case_counts_a_users_file_in_other_case_is_kept() {
    let folder = Folder::new();
    folder.run("Size = table(for i in 1..2 { v = i })").expect(0);
    if !fs::exists(folder.path("out/tables/size.md")).unwrap() {
        let said = folder
            .write("out/tables/size.md", "mine")
            .error("size = table(for i in 1..2 { v = i })");
        assert!(said.contains("in the way"), "{said}");
    }
}
