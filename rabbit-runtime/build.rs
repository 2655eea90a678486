//! With the feature `source`, embeds this crate's files for `src/source.rs`.
//!
//! Only the crate itself knows where its files are, whether it is built from a checkout, from git
//! or from a package. That is why they are embedded here and not in `rabbitc`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "source")]
    if let Err(error) = source::embed() {
        println!("cargo::error=cannot embed the runtime's source: {error}");
    }
}

#[cfg(feature = "source")]
mod source {
    use std::error::Error;
    use std::path::{MAIN_SEPARATOR, Path, PathBuf};
    use std::{env, fs};

    use walkdir::{DirEntry, WalkDir};

    type Result<T> = std::result::Result<T, Box<dyn Error>>;

    pub fn embed() -> Result<()> {
        let files = files()?;
        let manifest = read(Path::new("Cargo.toml"))?;
        // `cargo package` writes what is inherited into the manifest itself.
        let is_packaged = Path::new("Cargo.toml.orig").exists();
        let workspace = Path::new("../Cargo.toml");
        let inherits = !is_packaged && workspace.exists();
        let workspace = if inherits { read(workspace)? } else { String::new() };

        let value = format!(
            "Source {{ files: &{files:?}, manifest: {manifest:?}, workspace: {workspace:?} }}"
        );
        let output = PathBuf::from(env::var("OUT_DIR")?).join("source.rs");
        Ok(fs::write(output, value)?)
    }

    /// The path and text of each file below `src`.
    fn files() -> Result<Vec<(String, String)>> {
        println!("cargo::rerun-if-changed=src");
        let mut files = Vec::new();
        for entry in WalkDir::new("src").sort_by_file_name().into_iter().filter_entry(is_source) {
            let path = entry?.into_path();
            if path.is_file() {
                let name = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
                files.push((name, read(&path)?));
            }
        }
        Ok(files)
    }

    /// Editors leave hidden files and backups beside the sources.
    fn is_source(entry: &DirEntry) -> bool {
        let name = entry.file_name().to_string_lossy();
        !name.starts_with(['.', '#']) && !name.ends_with('~')
    }

    /// The text is the same whichever line ends git has checked out.
    fn read(path: &Path) -> Result<String> {
        let name = path.display();
        println!("cargo::rerun-if-changed={name}");
        let text = fs::read_to_string(path).map_err(|error| format!("{name}: {error}"))?;
        Ok(text.replace("\r\n", "\n"))
    }
}
