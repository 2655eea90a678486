//! Numbers each subformula, once for each value of its outer variables, and keeps its labels.

use std::any::Any;
use std::hash::Hash;
use std::mem;

use rustc_hash::FxHashMap;

use super::Point;

/// Past this many labels in all, those that are not in use are dropped, and found again if needed.
const MOST_LABELS: usize = 1 << 26;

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
    /// The room that all labels take.
    stored: usize,
}

#[derive(Default)]
struct Site {
    /// A `Valuations<T>`, for the type of the site's outer variables.
    valuations: Option<Box<dyn Any + Send>>,
    labels: Vec<Labels>,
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
            Label::FOUND => Some(true),
            Label::NOT_FOUND => Some(false),
            _ => None,
        }
    }

    /// Lends out a formula's labels, so that its operands can use the other ones meanwhile.
    pub fn take(&mut self, formula: Formula) -> Labels {
        let labels = mem::take(&mut self.site(formula.site).labels[formula.index as usize]);
        self.stored -= labels.room();
        labels
    }

    pub fn restore(&mut self, formula: Formula, labels: Labels) {
        if self.stored > MOST_LABELS {
            self.forget(|_| true);
        }
        self.take(formula);
        self.stored += labels.room();
        self.site(formula.site).labels[formula.index as usize] = labels;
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
            self.stored -= mem::take(labels).room();
        }
    }
}

/// What a search knows of a point: whether a path was found from it, or that it is still open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label(u32);

impl Label {
    pub const UNSEEN: Self = Self(0);
    pub const NOT_FOUND: Self = Self(1);
    pub const FOUND: Self = Self(2);

    pub fn decided(found: bool) -> Self {
        if found { Self::FOUND } else { Self::NOT_FOUND }
    }

    /// The label of a point at this position on the stack of open points.
    pub fn open(position: usize) -> Self {
        Self(position as u32 + 3)
    }

    pub fn position(self) -> usize {
        self.0 as usize - 3
    }
}

/// A label for each point. They start sparse, since most values of an outer variable need few.
pub(super) enum Labels {
    Sparse(FxHashMap<Point, Label>),
    Dense(Vec<Label>),
}

impl Default for Labels {
    fn default() -> Self {
        Self::Sparse(FxHashMap::default())
    }
}

impl Labels {
    pub fn get(&self, point: Point) -> Label {
        match self {
            Self::Sparse(labels) => labels.get(&point).copied().unwrap_or(Label::UNSEEN),
            Self::Dense(labels) => labels[point as usize],
        }
    }

    /// Labels one of a graph's `points`.
    pub fn set(&mut self, point: Point, label: Label, points: usize) {
        match self {
            Self::Dense(labels) => labels[point as usize] = label,
            Self::Sparse(labels) if (labels.len() + 4) * 16 < points => {
                labels.insert(point, label);
            }
            Self::Sparse(labels) => {
                let mut dense = vec![Label::UNSEEN; points];
                for (point, label) in labels.drain().chain([(point, label)]) {
                    dense[point as usize] = label;
                }
                *self = Self::Dense(dense);
            }
        }
    }

    fn room(&self) -> usize {
        match self {
            Self::Sparse(labels) => 2 * labels.capacity(),
            Self::Dense(labels) => labels.len(),
        }
    }
}
