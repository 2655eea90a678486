//! Finds the cases.

use std::fs;
use std::path::{Path, PathBuf};

pub use rabbit_driver::testing::Case;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// The folders whose `.rbt` files are cases.
const SPECS: [&str; 2] = ["tests/specs", "examples/points-to"];

/// The folders that cases come from.
pub fn folders() -> Vec<PathBuf> {
    let folders = SPECS.iter().chain(&["docs"]).map(|folder| Path::new(ROOT).join(folder));
    folders.filter(|folder| folder.is_dir()).collect()
}

/// Every case, with a name that is also a Rust name. Those of the manual are written to `OUT_DIR`, each at its own line of the page.
pub fn all(out_dir: &Path) -> Vec<(String, Case)> {
    let entries = folders().into_iter().flat_map(|folder| fs::read_dir(folder).expect("a folder"));
    let mut paths = Vec::from_iter(entries.map(|entry| entry.expect("an entry").path()));
    paths.sort();
    let mut cases = Vec::new();
    for path in paths {
        let text = || fs::read_to_string(&path).expect("a case is UTF-8");
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("rbt") => cases.push((name_of(&path), Case { text: text(), path })),
            Some("md") => cases.extend(listings(&text()).into_iter().map(|(line, listing)| {
                let name = format!("{}_{line}", name_of(&path));
                let path = out_dir.join(&name).with_extension("rbt");
                (name, Case { path, text: "\n".repeat(line) + &listing })
            })),
            _ => {}
        }
    }
    cases
}

fn name_of(path: &Path) -> String {
    let folder = path.parent().and_then(Path::file_name).unwrap_or_default().display();
    let name = format!("{folder}_{}", path.file_stem().unwrap_or_default().display());
    name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// The blocks of a page that are marked just `rabbit`, each with the line of its fence.
fn listings(page: &str) -> Vec<(usize, String)> {
    let mut lines = page.lines().zip(1..);
    let mut found = Vec::new();
    while let Some((_, fence)) = lines.find(|(line, _)| *line == "```rabbit") {
        let block = lines.by_ref().map(|(line, _)| line).take_while(|line| *line != "```");
        found.push((fence, Vec::from_iter(block).join("\n") + "\n"));
    }
    found
}

/// The file that `--host` names, and the flags for the analyzer.
pub fn arguments(case: &Case) -> (Option<String>, Vec<String>) {
    let mut flags = case.flags().expect("its quotes are closed");
    let host = flags.iter().position(|flag| flag == "--host");
    (host.and_then(|at| flags.drain(at..at + 2).nth(1)), flags)
}
