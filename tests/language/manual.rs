//! Every example in the manual runs, and the step reference is the one that the declarations give.

use std::fs;
use std::path::PathBuf;

use crate::common::{Folder, assert_stored, code_blocks, files_in, root};

fn pages() -> Vec<PathBuf> {
    let mut pages = files_in(&root().join("docs"), "md");
    pages.push(root().join("README.md"));
    pages
}

/// A folder with the files that the examples of `load` name.
fn with_data() -> Folder {
    let folder = Folder::new();
    folder.write(
        "oecd.csv",
        "LOCATION,TIME,Value\nFRA,2020-01,104\nFRA,2020-02,105\nITA,2020-01,102\nITA,2020-02,103\n",
    );
    folder
}

fn assert_examples_run(page: &str, name: &str) {
    let failures: Vec<String> = code_blocks(page, "pipe")
        .iter()
        .map(|script| with_data().run(script))
        .filter(|ran| ran.status != 0)
        .map(|ran| ran.stderr)
        .collect();
    assert!(failures.is_empty(), "in {name}:\n{}", failures.concat());
}

fn reference() -> String {
    Folder::new().fracpipe(&["help", "--markdown"]).expect(0).stdout
}

#[test]
fn the_step_reference_is_current() {
    assert_stored(&root().join("docs/reference/steps/README.md"), &reference());
}

#[test]
fn the_example_of_each_step_runs() {
    let reference = reference();
    assert_eq!(code_blocks(&reference, "pipe").len(), reference.matches("\n### ").count());
    assert_examples_run(&reference, "the step reference");
}

#[test]
fn the_examples_in_the_docs_run() {
    for page in pages().iter().filter(|page| !page.ends_with("steps.md")) {
        let text = fs::read_to_string(page).unwrap();
        assert_examples_run(&text, &page.to_string_lossy());
        // A fragment needs files or names from outside itself, but it must parse.
        for fragment in code_blocks(&text, "pipe,fragment") {
            Folder::new().write("s.pipe", fragment).fracpipe(&["fmt"]).expect(0);
        }
    }
}

#[test]
fn the_readme_shows_what_its_script_makes() {
    let (folder, readme) = (Folder::new(), fs::read_to_string(root().join("README.md")).unwrap());
    let said = folder.run(&code_blocks(&readme, "pipe")[0]).expect(0).stderr;
    assert!(code_blocks(&readme, "text")[0].lines().all(|line| said.contains(line)), "{said}");
    let table = folder.read("out/tables/tests_table.md");
    assert!(readme.contains(&table), "the README should show:\n{table}");
    assert_stored(
        &root().join("docs/inflation.svg"),
        &folder.read("out/figures/regimes_figure.svg"),
    );
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for event in pulldown_cmark::Parser::new(&text) {
            use pulldown_cmark::{Event::Start, Tag};
            let Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event else {
                continue;
            };
            let file = dest_url.split('#').next().unwrap();
            let leads_on =
                file.is_empty() || file.contains("://") || page.with_file_name(file).exists();
            assert!(leads_on, "{}: {dest_url}", page.display());
        }
    }
}

#[test]
fn help_explains_steps_and_commands() {
    let help = |arguments: &[&str]| Folder::new().fracpipe(&[&["help"], arguments].concat());
    assert!(help(&[]).expect(0).stdout.contains("lobato_robinson"));
    let step = help(&["lm_test"]).expect(0).stdout;
    assert!(
        ["d0", ".p_value", "Example:", "Iacone"].iter().all(|part| step.contains(part)),
        "{step}"
    );
    assert!(help(&["run"]).expect(0).stdout.contains("--watch"));
    assert!(help(&["lmtest"]).expect(2).stderr.contains("did you mean `lm_test`?"));
}
