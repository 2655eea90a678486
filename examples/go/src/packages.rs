//! What a file needs to know of the rest of its package: which built-in names that declares anew.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::files::GoFile;

/// What one file adds to the scope of its package.
#[derive(Default)]
pub struct Declarations {
    pub package: String,
    /// The built-in names that it shadows.
    pub shadows: Vec<&'static str>,
}

/// The shadowed names of each package, by its folder and its name.
#[derive(Default)]
pub struct Packages(FxHashMap<(PathBuf, String), Vec<Shadow>>);

struct Shadow {
    name: &'static str,
    /// What a test file declares is seen only by test files.
    is_in_test: bool,
}

impl Packages {
    pub fn add(&mut self, file: &GoFile, declarations: &Declarations) {
        for &name in &declarations.shadows {
            let shadows = self.0.entry(key(file, declarations)).or_default();
            shadows.push(Shadow { name, is_in_test: file.is_test() });
        }
    }

    /// The built-in names that only other files of its package shadow for a file.
    pub fn shadowed_for(&self, file: &GoFile, own: &Declarations) -> Vec<&'static str> {
        let shadows = self.0.get(&key(file, own)).into_iter().flatten();
        let visible = shadows.filter(|shadow| file.is_test() || !shadow.is_in_test);
        visible.map(|shadow| shadow.name).filter(|name| !own.shadows.contains(name)).collect()
    }
}

fn key(file: &GoFile, declarations: &Declarations) -> (PathBuf, String) {
    (file.folder.clone(), declarations.package.clone())
}
