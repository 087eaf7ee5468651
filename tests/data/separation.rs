//! The half of the reader that follows a specification does not use the half that guesses one.

use std::fs;

use crate::common::root;

#[test]
fn extraction_and_the_specification_use_neither_the_sniffer_nor_the_request() {
    let reader = root().join("src/data/read");
    for folder in ["extract", "spec"] {
        for entry in fs::read_dir(reader.join(folder)).unwrap() {
            let path = entry.unwrap().path();
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for line in code {
                let is_apart = !line.contains("sniff") && !line.contains("Request");
                assert!(is_apart, "{}: {line}", path.display());
            }
        }
    }
}
