//! Numbers each subformula, once for each value of its outer variables, and keeps its labels.

use std::any::Any;
use std::hash::Hash;
use std::mem;

use rustc_hash::FxHashMap;

use super::graph::Point;
use super::labels::{Label, Labels};

/// The size in bytes of the cache of labels. Past it, those that are not in use are dropped, since
/// a value of an outer variable often occurs at one point only. If mostly the same labels then fill
/// the cache again, its size doubles. It changes no result.
const ROOM: usize = if cfg!(test) { 1 << 16 } else { 1 << 25 };

/// What the values of outer variables can be.
pub trait Outer: Clone + Eq + Hash + Send + 'static {}

impl<T: Clone + Eq + Hash + Send + 'static> Outer for T {}

/// A subformula, with values for its outer variables. [`Checker::formula`] makes one.
///
/// [`Checker::formula`]: super::Checker::formula
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Formula {
    site: u32,
    index: u32,
}

impl Formula {
    /// The number that names the subformula in the text.
    pub fn site(self) -> u32 {
        self.site
    }
}

#[derive(Default)]
pub(super) struct Formulas {
    sites: Vec<Site>,
    /// The bytes that all labels take.
    stored: usize,
    /// How often the size of the cache has doubled from [`ROOM`].
    doublings: u32,
}

#[derive(Default)]
struct Site {
    /// A `Valuations<T>`, for the type of the site's outer variables.
    valuations: Option<Box<dyn Any + Send>>,
    labels: Vec<Labels>,
    /// How many values it had when labels were last dropped.
    dropped: usize,
    /// Whether the subformula has applied a recursive query from within that query.
    recursive: bool,
}

struct Valuations<T> {
    indexes: FxHashMap<T, u32>,
    values: Vec<T>,
}

impl Formulas {
    pub fn intern<T: Outer>(&mut self, site: u32, outer: &T) -> Formula {
        let Site { valuations, labels, .. } = self.site(site);
        // Values of no size are all equal, which spares closed formulas the table.
        if size_of::<T>() == 0 && !labels.is_empty() {
            return Formula { site, index: 0 };
        }
        let empty = || Valuations::<T> { indexes: FxHashMap::default(), values: Vec::new() };
        let Valuations::<T> { indexes, values } = valuations
            .get_or_insert_with(|| Box::new(empty()))
            .downcast_mut()
            .expect("a site's outer variables always have one type");
        let index = indexes.get(outer).copied().unwrap_or_else(|| {
            let index = values.len() as u32;
            indexes.insert(outer.clone(), index);
            values.push(outer.clone());
            labels.push(Labels::default());
            index
        });
        Formula { site, index }
    }

    pub fn outer<T: Outer>(&self, formula: Formula) -> T {
        let valuations = self.sites[formula.site as usize].valuations.as_ref();
        let valuations: &Valuations<T> = valuations
            .and_then(|valuations| valuations.downcast_ref())
            .expect("a site's outer variables always have one type");
        valuations.values[formula.index as usize].clone()
    }

    fn site(&mut self, site: u32) -> &mut Site {
        if self.sites.len() <= site as usize {
            self.sites.resize_with(site as usize + 1, Site::default);
        }
        &mut self.sites[site as usize]
    }

    pub fn known(&self, formula: Formula, point: Point) -> Option<bool> {
        match self.sites[formula.site as usize].labels[formula.index as usize].get(point) {
            Label::Found => Some(true),
            Label::NotFound => Some(false),
            _ => None,
        }
    }

    /// Lends out a formula's labels, so that its operands can use the other ones meanwhile.
    pub fn take(&mut self, formula: Formula) -> Labels {
        let labels = mem::take(&mut self.site(formula.site).labels[formula.index as usize]);
        self.stored -= labels.bytes();
        labels
    }

    pub fn restore(&mut self, formula: Formula, labels: Labels) {
        if self.stored >> self.doublings > ROOM {
            self.make_room();
        }
        self.take(formula);
        self.stored += labels.bytes();
        self.site(formula.site).labels[formula.index as usize] = labels;
    }

    #[cold]
    fn make_room(&mut self) {
        let found_again = self.sites.iter().flat_map(|site| &site.labels[..site.dropped]);
        if 2 * found_again.map(Labels::bytes).sum::<usize>() > self.stored {
            self.doublings += 1;
        } else {
            self.forget(|_| true);
            self.sites.iter_mut().for_each(|site| site.dropped = site.labels.len());
        }
    }

    pub fn is_recursive(&self, formula: Formula) -> bool {
        self.sites[formula.site as usize].recursive
    }

    pub fn mark_recursive(&mut self, formula: Formula) {
        self.site(formula.site).recursive = true;
    }

    /// Drops the labels that rest on the truth of a recursive query.
    pub fn forget_recursive(&mut self) {
        self.forget(|site| site.recursive);
    }

    fn forget(&mut self, chosen: fn(&Site) -> bool) {
        let sites = self.sites.iter_mut().filter(|site| chosen(site));
        for labels in sites.flat_map(|site| &mut site.labels) {
            self.stored -= mem::take(labels).bytes();
        }
    }
}
