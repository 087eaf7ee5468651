//! The half of the reader that follows a specification does not use the half that guesses one.

use std::fs;

use crate::common::{code_lines, files_in, root};

#[test]
fn extraction_and_the_specification_use_neither_the_sniffer_nor_the_request() {
    let reader = root().join("src/data/read");
    for folder in ["extract", "spec"] {
        for path in files_in(&reader.join(folder), "rs") {
            let text = fs::read_to_string(&path).unwrap();
            for line in code_lines(&text) {
                let is_apart = !line.contains("sniff") && !line.contains("Request");
                assert!(is_apart, "{}: {line}", path.display());
            }
        }
    }
}
