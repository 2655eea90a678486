//! Which packages a workspace takes in.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use super::manifest::Manifest;
use crate::paths;

const DEPENDENCY_KINDS: [&str; 3] = ["dependencies", "build-dependencies", "dev-dependencies"];

/// If a package in `folder` would be a member of a workspace, gives the other members.
/// The folder need not exist yet.
pub fn fellow_members(folder: &Path) -> Option<Vec<Manifest>> {
    let root = Manifest::root_above(folder)?;
    let patterns = member_patterns(&root);
    let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
    let mut is_member = patterns
        .iter()
        .filter_map(|pattern| Pattern::new(pattern).ok())
        .any(|pattern| pattern.matches_path_with(folder, options));

    // A member's path dependencies are members too, if they are below the root.
    let listed = patterns.iter().filter_map(|pattern| glob::glob(pattern).ok()).flatten().flatten();
    let mut worklist: Vec<PathBuf> = listed.chain([root.folder.clone()]).collect();
    let mut seen = BTreeSet::new();
    let mut members = Vec::new();
    while let Some(next) = worklist.pop() {
        if next == folder {
            is_member = true;
        } else if !root.excludes(&next)
            && seen.insert(next.clone())
            && let Some(member) = Manifest::read(&next)
        {
            let dependencies = DEPENDENCY_KINDS.iter().flat_map(|kind| member.dependencies(kind));
            let folders = dependencies.filter_map(|dependency| dependency.folder);
            worklist.extend(folders.filter(|folder| folder.starts_with(&root.folder)));
            members.push(member);
        }
    }
    is_member.then_some(members)
}

/// The globs of `members`, made absolute.
fn member_patterns(root: &Manifest) -> Vec<String> {
    let base = PathBuf::from(Pattern::escape(&root.folder.to_string_lossy()));
    let absolute = |glob| paths::normalized(&base.join(glob)).to_string_lossy().into_owned();
    root.strings(&["workspace", "members"]).map(absolute).collect()
}
