//! A closed system, and the solutions of its variables.

use std::any::Any;
use std::cell::{RefCell, RefMut};

use rustc_hash::FxHashMap;

use super::pool::{Atoms, Pool};
use super::provenance::Log;
use super::store::{Term, Variable};
use crate::numbers::slot;
use crate::set::{self, Set};
use crate::{Id, Lattice, Result};

/// The type of a variable's solution. Every [`Set`] is one.
pub trait Solution: Lattice<()> {
    /// The union of `sets`.
    fn union_of<'s>(sets: impl Iterator<Item = &'s Self>) -> Self;

    /// How many elements it lists, for the limit on growth.
    fn extent(&self) -> u64;
}

impl<S: set::Store> Solution for Set<S> {
    fn union_of<'s>(sets: impl Iterator<Item = &'s Self>) -> Self {
        let mut union = Self::builder();
        for set in sets {
            match set.as_store().filter(|store| store.len() == 1) {
                Some(store) => store.iter().for_each(|element| union.push(element)),
                None => union.add(set),
            }
        }
        union.finish()
    }

    fn extent(&self) -> u64 {
        self.listed().len()
    }
}

/// Constraints that have been closed under their rules.
pub struct System {
    pub(super) pool: Pool,
    /// By variable.
    pub(super) sets: Vec<Atoms>,
    pub(super) log: Option<Log>,
    /// An [`Images`] for each type of solution.
    pub(super) images: RefCell<Vec<Box<dyn Any + Send>>>,
}

/// The images of single terms, and of the sets of them that have been asked for.
struct Images<S> {
    terms: Vec<S>,
    unions: FxHashMap<Atoms, S>,
    /// The union of all images. It is kept only once an image on a cycle has been evaluated.
    all: Option<S>,
}

/// How an image has grown.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    pub(super) extent: u64,
    /// Whether it is on a cycle, and has an element that no image had.
    pub(super) is_novel: bool,
}

impl System {
    /// The union of the images that reach `variable`. Variables with the same atoms share one set.
    /// `None` stands for a variable that was never made, whose solution is empty.
    pub fn solution<S: Solution>(&self, variable: impl Into<Option<Variable>>) -> S {
        let atoms = variable.into().map_or(Atoms::EMPTY, |variable| self.atoms(variable));
        if let Some(solution) = self.images::<S>().unions.get(&atoms) {
            return solution.clone();
        }
        let solution: S = self.image_of(atoms);
        self.images::<S>().unions.insert(atoms, solution.clone());
        solution
    }

    pub(super) fn atoms(&self, variable: Variable) -> Atoms {
        self.sets.get(variable.index() as usize).copied().unwrap_or(Atoms::EMPTY)
    }

    pub(super) fn has(&self, variable: Variable, atom: Term) -> bool {
        self.pool.contains(self.atoms(variable), atom)
    }

    /// The union of the images of `atoms`, which is not kept.
    pub(super) fn image_of<S: Solution>(&self, atoms: Atoms) -> S {
        let images = self.images::<S>();
        S::union_of(self.pool.atoms(atoms).filter_map(|atom| images.terms.get(atom.0 as usize)))
    }

    /// Adds `more` to the image of `term`, and to the cached unions of `holders`. Those are the
    /// sets that have the term and are on a cycle with it.
    pub(super) fn raise<S: Solution>(
        &self,
        term: Term,
        more: &S,
        holders: &[Atoms],
    ) -> Result<Option<Growth>> {
        let Images { terms, unions, all } = &mut *self.images::<S>();
        let is_novel = !holders.is_empty()
            && all.get_or_insert_with(|| S::union_of(terms.iter())).join(more, &())?;
        let image = slot(terms, term.0, S::bottom());
        if !image.join(more, &())? {
            return Ok(None);
        }
        for holder in holders {
            unions.get_mut(holder).map(|union| union.join(more, &())).transpose()?;
        }
        Ok(Some(Growth { extent: image.extent(), is_novel }))
    }

    fn images<S: Solution>(&self) -> RefMut<'_, Images<S>> {
        RefMut::map(self.images.borrow_mut(), |all| {
            if !all.iter().any(|images| images.is::<Images<S>>()) {
                all.push(Box::new(Images::<S> {
                    terms: Vec::new(),
                    unions: FxHashMap::default(),
                    all: None,
                }));
            }
            all.iter_mut().find_map(|images| images.downcast_mut()).expect("it was just added")
        })
    }
}
