//! The loader that all peers share. It reads each file whole, and interns slices of it.

use std::path::Path;

use rustc_hash::FxHashMap;

pub type Pair = (u32, u32);

/// Stands in for an id where there is none.
pub const NO_ID: u32 = u32::MAX;

/// The text of some relations, by name.
pub struct Files(Vec<(&'static str, String)>);

impl Files {
    pub fn read(folder: &Path, relations: &[&'static str]) -> Result<Self, String> {
        let mut files = Vec::new();
        for &relation in relations {
            files.push((relation, read(&folder.join(format!("{relation}.facts")))?));
        }
        Ok(Self(files))
    }
}

pub fn read(path: &Path) -> Result<String, String> {
    std::fs::read_to_string(path).map_err(|cause| format!("{}: {cause}", path.display()))
}

#[derive(Default)]
pub struct Names<'a> {
    ids: FxHashMap<&'a str, u32>,
    pub list: Vec<&'a str>,
}

impl<'a> Names<'a> {
    pub fn intern(&mut self, name: &'a str) -> u32 {
        let next = self.list.len() as u32;
        let id = *self.ids.entry(name).or_insert(next);
        if id == next {
            self.list.push(name);
        }
        id
    }
}

/// The relations that were read. The others are empty.
#[derive(Default)]
pub struct Facts<'a> {
    /// Nodes, functions or locations: every column but the variables of `def` and `use`.
    pub things: Names<'a>,
    pub variables: Names<'a>,
    pub edge: Vec<Pair>,
    pub def: Vec<Pair>,
    pub uses: Vec<Pair>,
    pub call: Vec<Pair>,
    pub addr: Vec<Pair>,
    pub copy: Vec<Pair>,
    pub load: Vec<Pair>,
    pub store: Vec<Pair>,
}

impl<'a> Facts<'a> {
    pub fn parse(files: &'a Files) -> Result<Self, String> {
        let mut facts = Self::default();
        facts.things.ids.reserve(files.0.iter().map(|(_, text)| text.len() / 64).sum());
        for (relation, text) in &files.0 {
            facts.add(relation, text)?;
        }
        Ok(facts)
    }

    fn add(&mut self, relation: &str, text: &'a str) -> Result<(), String> {
        let (rows, has_variables) = match relation {
            "edge" => (&mut self.edge, false),
            "def" => (&mut self.def, true),
            "use" => (&mut self.uses, true),
            "call" => (&mut self.call, false),
            "addr" => (&mut self.addr, false),
            "copy" => (&mut self.copy, false),
            "load" => (&mut self.load, false),
            "store" => (&mut self.store, false),
            // `entry` and `exit` only add nodes.
            _ => {
                text.lines().for_each(|node| _ = self.things.intern(node));
                return Ok(());
            }
        };
        for line in text.lines() {
            let unsplit = || format!("{relation}.facts: no tab in {line:?}");
            let (left, right) = line.split_once('\t').ok_or_else(unsplit)?;
            let left = self.things.intern(left);
            let names = if has_variables { &mut self.variables } else { &mut self.things };
            rows.push((left, names.intern(right)));
        }
        Ok(())
    }

    /// How many things there are.
    pub fn size(&self) -> usize {
        self.things.list.len()
    }
}

pub fn swapped(pairs: &[Pair]) -> impl Iterator<Item = Pair> + Clone {
    pairs.iter().map(|&(left, right)| (right, left))
}
