//! Files as their publishers ship them, against what pandas reads by a rule written for each.

use std::collections::BTreeSet;
use std::fs;

use sha2::{Digest, Sha256};

use crate::common::{self, Folder};
use crate::{Observed, paste_inspected};

#[test]
#[ignore = "needs ../shared"]
fn every_file_gives_the_values_that_pandas_reads() {
    let folder = Folder::new();
    let mut unchecked = BTreeSet::new();
    for entry in fs::read_dir(common::shared_data_folder().join("data/providers")).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        folder.write(&name, fs::read(entry.path()).unwrap());
        assert_eq!(paste_inspected(&folder, &name), 1, "{name}");
        unchecked.insert(name);
    }
    for line in include_str!("providers.tsv").lines().skip(1) {
        let [file, arguments, count, digest] = *line.split('\t').collect::<Vec<_>>() else {
            panic!("{line}")
        };
        let series =
            Observed::of(&folder, &format!("load(\"{file}\", {arguments}) |> drop_missing"));
        let mut hasher = Sha256::new();
        for (date, value) in series.dates.iter().zip(&series.values) {
            hasher.update(format!("{date} {:.8e}\n", value + 0.0));
        }
        let found_digest: String =
            hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!((&*series.values.len().to_string(), &*found_digest), (count, digest), "{line}");
        unchecked.remove(file);
    }
    assert!(unchecked.is_empty(), "{unchecked:?}");
}
