//! A host that is a Rust file, with the modules and data that it brings in.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use rabbit_syntax::Diagnostic;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};

use super::error::unusable;
use crate::console::cannot_read;
use crate::paths::normalized;

pub struct HostFile {
    /// The innermost folder that holds all the files. The other paths are relative to it.
    pub base: PathBuf,
    pub root: PathBuf,
    pub text: String,
    pub others: BTreeMap<PathBuf, Vec<u8>>,
}

impl HostFile {
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let root = path.canonicalize().map_err(|error| cannot_read(path, &error))?;
        let bytes = fs::read(&root).map_err(|error| cannot_read(path, &error))?;
        let text = String::from_utf8(bytes).map_err(|_| unusable(path, "it is not in UTF-8"))?;
        let mut others = BTreeMap::new();
        gather(&root, &text, folder_of(&root), &mut others);
        others.remove(&root);

        let holds_all = |folder: &&Path| others.keys().all(|other| other.starts_with(folder));
        let base = root.ancestors().skip(1).find(holds_all).unwrap_or(Path::new("")).to_owned();
        let relative = |path: &Path| path.strip_prefix(&base).unwrap_or(path).to_owned();
        let others = others.into_iter().map(|(path, bytes)| (relative(&path), bytes)).collect();
        Ok(Self { root: relative(&root), text, others, base })
    }
}

/// Every identifier in a piece of Rust.
pub fn identifiers(rust: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    walk(rust.parse().unwrap_or_default(), &mut |tokens| {
        if let [TokenTree::Ident(name), ..] = tokens {
            names.insert(name.unraw().to_string());
        }
    });
    names
}

/// Visits each token, at any depth, with those that follow it.
fn walk(tokens: TokenStream, visit: &mut impl FnMut(&[TokenTree])) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    for (index, token) in tokens.iter().enumerate() {
        visit(&tokens[index..]);
        if let TokenTree::Group(group) = token {
            walk(group.stream(), visit);
        }
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// Adds what a file brings in. A file that is missing or does not parse is left to rustc, which
/// knows whether it is needed and says better what is wrong.
fn gather(file: &Path, text: &str, modules: &Path, files: &mut BTreeMap<PathBuf, Vec<u8>>) {
    let Ok(tree) = syn::parse_file(text) else { return };
    let mut finder =
        Finder { paths: folder_of(file).into(), modules: modules.into(), found: Vec::new() };
    finder.visit_file(&tree);
    let included = included(text).into_iter().map(|path| (folder_of(file).join(path), None));
    for (path, modules) in finder.found.into_iter().chain(included) {
        let path = normalized(&path);
        if files.contains_key(&path) {
            continue;
        }
        let Ok(bytes) = fs::read(&path) else { continue };
        files.insert(path.clone(), bytes.clone());
        if let Ok(text) = str::from_utf8(&bytes) {
            gather(&path, text, modules.as_deref().unwrap_or(folder_of(&path)), files);
        }
    }
}

/// The relative paths that `include!`, `include_str!` and `include_bytes!` are given.
fn included(text: &str) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    walk(text.parse().unwrap_or_default(), &mut |tokens| {
        if let [TokenTree::Ident(name), TokenTree::Punct(_), TokenTree::Group(input), ..] = tokens
            && (name == "include" || name == "include_str" || name == "include_bytes")
            && let Some(first) = input.stream().into_iter().next()
            && let Ok(path) = syn::parse2::<syn::LitStr>(first.into())
            && Path::new(&path.value()).is_relative()
        {
            paths.push(path.value().into());
        }
    });
    paths
}

/// Finds the files of `mod` lines, by rustc's rules.
struct Finder {
    /// The folder to which a `#[path]` is relative.
    paths: PathBuf,
    /// The folder in which a module is looked for by its name.
    modules: PathBuf,
    /// Each candidate file, and the folder of its modules if that is not its own.
    found: Vec<(PathBuf, Option<PathBuf>)>,
}

impl Visit<'_> for Finder {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let stated = module
            .attrs
            .iter()
            .find_map(stated_path)
            .map(|path| (path.is_relative(), self.paths.join(path)));
        let named = self.modules.join(module.ident.unraw().to_string());
        match (&module.content, stated) {
            (None, Some((relative, file))) => self.found.extend(relative.then_some((file, None))),
            (None, None) => {
                self.found.push((named.join("mod.rs"), None));
                self.found.push((named.with_extension("rs"), Some(named)));
            }
            (Some(_), stated) => {
                let folder = stated.map_or(named, |(_, folder)| folder);
                let mut inner = Self { paths: folder.clone(), modules: folder, found: Vec::new() };
                visit::visit_item_mod(&mut inner, module);
                self.found.append(&mut inner.found);
            }
        }
    }
}

fn stated_path(attribute: &syn::Attribute) -> Option<PathBuf> {
    let pair =
        attribute.meta.require_name_value().ok().filter(|pair| pair.path.is_ident("path"))?;
    match &pair.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(path), .. }) => Some(path.value().into()),
        _ => None,
    }
}
