//! As a new user would: install the program, and follow the tutorials word for word.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{Folder, code_blocks, program, root, run_to_end};

/// Runs each `sh` block of the tutorial in turn. A block of another language is a file, which its first line names.
/// A `text` block is part of what the commands before it printed.
fn follow(tutorial: &str, program: &Path, has_latex: bool) {
    let (folder, page) = (Folder::new(), fs::read_to_string(root().join(tutorial)).unwrap());
    let path =
        format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let (mut here, mut printed) = (folder.path(""), String::new());
    for block in page.split("\n```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        match language {
            "sh" if text.contains("pdflatex") && !has_latex => {}
            "sh" => {
                let mut shell = Command::new("sh");
                shell
                    .args(["-ec", &format!("exec 2>&1\n{text}\npwd")])
                    .current_dir(&here)
                    .env("PATH", &path);
                for role in ["AUTHOR", "COMMITTER"] {
                    shell
                        .env(format!("GIT_{role}_NAME"), "test")
                        .env(format!("GIT_{role}_EMAIL"), "test@example.com");
                }
                printed = run_to_end(&mut shell).expect(0).stdout;
                here = printed.lines().last().unwrap().into();
            }
            "text" => text
                .lines()
                .for_each(|line| assert!(printed.contains(line), "`{line}` is not in:\n{printed}")),
            _ => fs::write(
                here.join(text.lines().next().unwrap().trim_start_matches(['#', '%', ' '])),
                format!("{text}\n"),
            )
            .unwrap(),
        }
    }
    assert!(code_blocks(&page, "text").len() > 2);
    assert_eq!(here.join("paper.pdf").exists(), has_latex);
}

#[cfg(unix)]
#[test]
fn the_tutorial_works_up_to_the_manuscript() {
    follow("docs/guide/tutorial.md", Path::new(env!("CARGO_BIN_EXE_fracpipe")), false);
}

#[test]
#[ignore = "needs pdflatex, and its simulations are slow without optimisation"]
fn the_second_tutorial_gives_a_paper() {
    follow("docs/guide/new-method.md", &program(), true);
}

#[test]
#[ignore = "needs pdflatex, and minutes to build twice"]
fn a_packaged_crate_and_a_git_url_each_install_a_working_program() {
    let folder = Folder::new();
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install");
    let cargo = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO"));
        run_to_end(command.args(arguments).current_dir(root()).env("CARGO_TARGET_DIR", &target))
            .expect(0);
    };
    cargo(&["package", "--locked", "--allow-dirty", "--no-verify"]);
    let unpack = |package: &str| {
        let name = format!("{package}-{}", env!("CARGO_PKG_VERSION"));
        let archive = target.join(format!("package/{name}.crate"));
        run_to_end(Command::new("tar").arg("-xzf").arg(archive).current_dir(folder.path("")))
            .expect(0);
        folder.path(&name).to_str().unwrap().to_owned()
    };

    // A new repository of the committed files, since cargo cannot fetch from a shallow clone.
    let copy = "mkdir repository; cd repository; git -C \"$0\" archive HEAD | tar -x; git init; git add --force .
        git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -m Copy";
    run_to_end(Command::new("sh").args(["-ec", copy]).arg(root()).current_dir(folder.path("")))
        .expect(0);

    let url = format!("file://{}", folder.path("repository").display());
    // The packaged program would look for its other crates in a registry.
    let patches = ["fracpipe-stats", "fracpipe-diagnostics", "fracpipe-machine"]
        .map(|package| format!("--config=patch.crates-io.{package}.path='{}'", unpack(package)));
    let unpacked = unpack("fracpipe");
    let packaged = ["--path", &unpacked, &patches[0], &patches[1], &patches[2]];
    for source in [&packaged[..], &["--git", &url]] {
        let home = Folder::new();
        let destination = home.path("");
        // The test is whether the files suffice, so a development build will do, which saves minutes.
        let install = ["install", "--locked", "--debug", "--root", destination.to_str().unwrap()];
        cargo(&[&install[..], source].concat());
        let program = home.path("bin/fracpipe");
        for arguments in [["new", "study"], ["run", "study/study.pipe"]] {
            run_to_end(Command::new(&program).args(arguments).current_dir(home.path(""))).expect(0);
        }
        follow("docs/guide/tutorial.md", &program, true);
    }
}
