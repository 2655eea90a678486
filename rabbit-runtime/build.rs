//! With the feature `source`, embeds a copy of this crate that builds on its own.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "source")]
    if let Err(error) = source::embed() {
        println!("cargo::error=cannot embed the runtime's source: {error}");
    }
}

#[cfg(feature = "source")]
mod source {
    use std::collections::BTreeMap;
    use std::error::Error;
    use std::path::Path;
    use std::{env, fs};

    use toml::{Table, Value};

    type Result<T> = std::result::Result<T, Box<dyn Error>>;

    /// The copy leaves out the modules and re-exports that have one of these attributes.
    const LEFT_OUT: [&str; 2] = ["#[cfg(test)]", "#[cfg(feature = \"source\")]"];

    pub fn embed() -> Result<()> {
        let mut files = BTreeMap::from([("Cargo.toml".to_owned(), manifest()?)]);
        add_module("src/lib.rs", "src", &mut files)?;
        let list: Vec<_> = files.iter().collect();
        Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("source.rs"), format!("&{list:?}"))?)
    }

    fn read(path: &str) -> Result<String> {
        println!("cargo::rerun-if-changed={path}");
        let text = fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?;
        Ok(text.replace("\r\n", "\n"))
    }

    /// Adds a file and its modules, which are in `folder`. It relies on rustfmt's layout.
    fn add_module(path: &str, folder: &str, files: &mut BTreeMap<String, String>) -> Result<()> {
        let text = read(path)?;
        let mut kept = Vec::new();
        let mut lines = text.lines().peekable();
        while let Some(line) = lines.next() {
            if LEFT_OUT.contains(&line) {
                if lines.next_if(|item| item.ends_with(';')).is_some() {
                    continue;
                }
                // Clippy keeps a module of tests last in its file.
                if lines.peek() == Some(&"mod tests {") {
                    break;
                }
            }
            if let Some(name) = declared_module(line) {
                let inner = format!("{folder}/{name}");
                let file = format!("{inner}.rs");
                let file = if Path::new(&file).exists() { file } else { format!("{inner}/mod.rs") };
                add_module(&file, &inner, files)?;
            }
            kept.push(line);
        }
        files.insert(path.to_owned(), format!("{}\n", kept.join("\n").trim_end()));
        Ok(())
    }

    fn declared_module(line: &str) -> Option<&str> {
        let (visibility, name) = line.strip_suffix(';')?.split_once("mod ")?;
        matches!(visibility, "" | "pub " | "pub(crate) " | "pub(super) ").then_some(name)
    }

    /// A manifest that is the same whether this crate is built from a checkout or a package.
    fn manifest() -> Result<String> {
        let own: Table = read("Cargo.toml")?.parse()?;
        let mut text = String::from("[package]\n");
        for key in ["name", "description", "version", "rust-version", "license"] {
            let variable = format!("CARGO_PKG_{}", key.to_uppercase().replace('-', "_"));
            text += &format!("{key} = {}\n", Value::from(env::var(variable)?));
        }
        text += "edition = \"2024\"\npublish = false\n\n[lib]\ntest = false\ndoctest = false\n";
        text += "\n[features]\n";
        for (name, enables) in section(&own, "features")? {
            if name != "source" {
                text += &format!("{name} = {enables}\n");
            }
        }
        text += "\n[dependencies]\n";
        for (name, dependency) in section(&own, "dependencies")? {
            text += &format!("{name} = {}\n", Value::from(resolve(name, dependency)?));
        }
        Ok(text)
    }

    fn section<'a>(table: &'a Table, name: &str) -> Result<&'a Table> {
        Ok(table.get(name).and_then(Value::as_table).ok_or(format!("no [{name}] table"))?)
    }

    /// Spells a dependency as a table, with what it inherits from the workspace.
    fn resolve(name: &str, dependency: &Value) -> Result<Table> {
        let mut table = match dependency {
            Value::Table(table) => table.clone(),
            version => Table::from_iter([("version".to_owned(), version.clone())]),
        };
        if table.remove("workspace").is_none() {
            return Ok(table);
        }
        let root: Table = read("../Cargo.toml")?.parse()?;
        let inherited = section(section(&root, "workspace")?, "dependencies")?.get(name);
        let mut resolved = resolve(name, inherited.ok_or(format!("no dependency {name}"))?)?;
        for (key, value) in table {
            match (resolved.get_mut(&key), value) {
                (Some(Value::Array(features)), Value::Array(more)) => features.extend(more),
                (_, value) => drop(resolved.insert(key, value)),
            }
        }
        Ok(resolved)
    }
}
