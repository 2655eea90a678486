//! A `Cargo.lock`.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

pub const LOCK: &str = "Cargo.lock";

pub struct Lock {
    pub text: String,
    pub packages: Vec<Locked>,
}

pub struct Locked {
    pub name: String,
    pub version: String,
    /// A path dependency has none.
    pub source: Option<String>,
}

impl Lock {
    /// A malformed lock file has no packages here. cargo says what is wrong with it.
    pub fn read(folder: &Path) -> Option<Self> {
        let text = fs::read_to_string(folder.join(LOCK)).ok()?;
        let table: Table = text.parse().unwrap_or_default();
        let listed = table.get("package").and_then(Value::as_array).into_iter().flatten();
        Some(Self { packages: listed.filter_map(Locked::new).collect(), text })
    }
}

impl Locked {
    fn new(package: &Value) -> Option<Self> {
        let field = |key| Some(package.get(key)?.as_str()?.to_owned());
        Some(Self { name: field("name")?, version: field("version")?, source: field("source") })
    }

    /// The keys by which a manifest names this package in its git repository or its registry.
    pub fn dependency_keys(&self) -> Option<Table> {
        let source = self.source.as_deref()?;
        let mut keys = Table::new();
        if let Some(git) = source.strip_prefix("git+") {
            let (reference, _commit) = git.split_once('#')?;
            let (url, query) = reference.split_once('?').unwrap_or((reference, ""));
            keys.insert("git".to_owned(), url.into());
            for (key, value) in form_urlencoded::parse(query.as_bytes()) {
                keys.insert(key.into_owned(), value.into_owned().into());
            }
        } else {
            let index = source.strip_prefix("registry+").unwrap_or(source);
            keys.insert("registry-index".to_owned(), index.into());
            keys.insert("version".to_owned(), self.version.as_str().into());
        }
        Some(keys)
    }
}
