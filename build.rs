//! Hashes the source, so that one build never trusts results that another cached or put in a shard.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

fn visit(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| visit(entry, hasher))
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for input in ["src", "crates", "grammar", "assets", "pipelines/data", "Cargo.lock"]
        .map(Path::new)
        .into_iter()
        .filter(|input| input.exists())
    {
        println!("cargo::rerun-if-changed={}", input.display());
        visit(input, &mut hasher)?;
    }
    println!(
        "cargo::rustc-env=FRACPIPE_SOURCE_HASH={}-{:016x}",
        env!("CARGO_PKG_VERSION"),
        hasher.finish()
    );
    Ok(())
}
