//! Type variables and unification, with a trail so that any change can be undone.

use std::rc::Rc;

use rabbit_syntax::Span;

use crate::ir::{Id, TypeId};
use crate::world::{Classes, Head, TYPE_SIZE, World};

/// A type that may not be known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

/// Until an analysis is solved, its core holds variables in place of types, as ids from here up.
const PLACEHOLDERS: usize = 1 << 31;

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// An id that stands for this variable in the core.
    pub fn placeholder(self) -> TypeId {
        TypeId::new(PLACEHOLDERS + self.index())
    }

    pub fn from_placeholder(ty: TypeId) -> Option<Self> {
        ty.index().checked_sub(PLACEHOLDERS).map(|index| Self(index as u32))
    }
}

#[derive(Clone, Debug)]
pub enum Term {
    /// Unknown. If the heads that it can have are listed, they are sorted, and at least two.
    Open(Classes, Option<Rc<[Head]>>),
    /// Only the first `arity` parts mean anything.
    Shape(Head, [Var; 2]),
    Link(Var),
}

#[derive(Clone, Debug)]
struct Node {
    term: Term,
    /// The rank of union-find, which bounds the length of the chains of links that end here.
    rank: u8,
    /// The text that last constrained it, for error messages.
    origin: Span,
}

/// Why two types cannot be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    Mismatch,
    /// A type is not in these classes.
    Outside(Classes),
    Cyclic,
    TooLarge,
    NoMap,
}

pub type Outcome = Result<(), Clash>;

#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    nodes: usize,
    trail: usize,
}

#[derive(Clone, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    trail: Vec<(Var, Node)>,
    /// The text being checked, which becomes the origin of whatever is learned.
    pub here: Span,
}

impl Terms {
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.nodes.len() as u32).map(Var)
    }

    fn add(&mut self, term: Term) -> Var {
        self.nodes.push(Node { term, rank: 0, origin: self.here });
        Var(self.nodes.len() as u32 - 1)
    }

    pub fn fresh(&mut self, classes: Classes) -> Var {
        self.add(Term::Open(classes, None))
    }

    pub fn shape(&mut self, head: Head, parts: &[Var]) -> Var {
        let part = |position: usize| parts.get(position).copied().unwrap_or(Var(0));
        self.add(Term::Shape(head, [part(0), part(1)]))
    }

    /// A type with this head and unknown parts.
    pub fn headed(&mut self, head: Head) -> Var {
        let classes = head.inherited(Classes::NONE);
        let parts: Vec<_> = (0..head.arity()).map(|_| self.fresh(classes)).collect();
        self.shape(head, &parts)
    }

    /// The variable that a placeholder stands for, or one that is known to be `ty`.
    pub fn import(&mut self, world: &World, ty: TypeId) -> Var {
        if let Some(var) = Var::from_placeholder(ty) {
            return var;
        }
        let head = world.head(ty);
        let parts = if head.arity() == 0 { Vec::new() } else { world.spec.parts(ty) };
        let parts: Vec<_> = parts.into_iter().map(|part| self.import(world, part)).collect();
        self.shape(head, &parts)
    }

    pub fn root(&self, mut var: Var) -> Var {
        while let Term::Link(next) = self.nodes[var.index()].term {
            var = next;
        }
        var
    }

    /// Never a link.
    pub fn term(&self, var: Var) -> &Term {
        &self.nodes[self.root(var).index()].term
    }

    pub fn origin(&self, var: Var) -> Span {
        self.nodes[self.root(var).index()].origin
    }

    /// The head and parts of `var`, if they are known.
    pub fn structure(&self, var: Var) -> Option<(Head, &[Var])> {
        match self.term(var) {
            Term::Shape(head, parts) => Some((*head, &parts[..head.arity()])),
            _ => None,
        }
    }

    /// The heads that `var` can have, or `None` if they are not listed.
    pub fn heads(&self, var: Var) -> Option<&[Head]> {
        match self.term(var) {
            Term::Shape(head, _) => Some(std::slice::from_ref(head)),
            Term::Open(_, heads) => heads.as_deref(),
            Term::Link(_) => None,
        }
    }

    /// The classes that `var` must be in, while it is unknown.
    pub fn classes(&self, var: Var) -> Classes {
        match self.term(var) {
            Term::Open(classes, _) => *classes,
            _ => Classes::NONE,
        }
    }

    pub fn admits(&self, world: &World, var: Var, head: Head) -> bool {
        match self.heads(var) {
            Some(heads) => heads.binary_search(&head).is_ok(),
            None => world.classes_of_head(head).contains(self.classes(var)),
        }
    }

    /// Whether each part of `var`, taken alone, could be that part of `ty`.
    pub fn may_be(&self, world: &World, var: Var, ty: TypeId) -> bool {
        if !self.admits(world, var, world.head(ty)) {
            return false;
        }
        match self.structure(var) {
            None => world.classes(ty).contains(self.classes(var)),
            Some((_, [])) => true,
            Some((_, parts)) => {
                parts.iter().zip(world.spec.parts(ty)).all(|(&a, b)| self.may_be(world, a, b))
            }
        }
    }

    /// Adds the unknown variables within `var` to `found`, unless they are there.
    pub fn unknowns(&self, var: Var, found: &mut Vec<Var>) -> Outcome {
        self.collect_unknowns(var, found, &mut { TYPE_SIZE })
    }

    fn collect_unknowns(&self, var: Var, found: &mut Vec<Var>, fuel: &mut usize) -> Outcome {
        *fuel = fuel.checked_sub(1).ok_or(Clash::TooLarge)?;
        let root = self.root(var);
        match self.structure(root) {
            Some((_, parts)) => {
                parts.iter().try_for_each(|&p| self.collect_unknowns(p, found, fuel))?
            }
            None if found.contains(&root) => {}
            None => found.push(root),
        }
        Ok(())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { nodes: self.nodes.len(), trail: self.trail.len() }
    }

    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        for (var, node) in self.trail.drain(checkpoint.trail..).rev() {
            self.nodes[var.index()] = node;
        }
        self.nodes.truncate(checkpoint.nodes);
    }

    pub fn changed_since(&self, checkpoint: Checkpoint) -> impl Iterator<Item = Var> {
        let unknown = |(_, before): &&(Var, Node)| matches!(before.term, Term::Open(..));
        let changed = |(var, before): &&(Var, Node)| {
            !same_unknown(&before.term, &self.nodes[var.index()].term)
        };
        self.trail[checkpoint.trail..].iter().filter(unknown).filter(changed).map(|(var, _)| *var)
    }

    fn edit(&mut self, var: Var) -> &mut Node {
        let node = &mut self.nodes[var.index()];
        self.trail.push((var, node.clone()));
        node
    }

    fn set(&mut self, var: Var, term: Term) {
        let origin = self.here;
        let node = self.edit(var);
        node.term = term;
        node.origin = origin;
    }

    /// Unites two roots by rank. Returns the one that stays a root, and then the other.
    fn link(&mut self, a: Var, b: Var) -> (Var, Var) {
        let rank_a = self.nodes[a.index()].rank;
        let rank_b = self.nodes[b.index()].rank;
        let (kept, linked) = if (rank_a, b) > (rank_b, a) { (a, b) } else { (b, a) };
        if rank_a == rank_b {
            self.edit(kept).rank += 1;
        }
        self.edit(linked).term = Term::Link(kept);
        (kept, linked)
    }

    pub fn unify(&mut self, world: &World, a: Var, b: Var) -> Outcome {
        let a = self.root(a);
        let b = self.root(b);
        match (self.term(a).clone(), self.term(b).clone()) {
            _ if a == b => Ok(()),
            (Term::Shape(head, left), Term::Shape(other, right)) => {
                if head != other {
                    return Err(Clash::Mismatch);
                }
                (0..head.arity()).try_for_each(|i| self.unify(world, left[i], right[i]))?;
                // Linking the two avoids unifying them again where types share parts.
                if head.arity() > 0 && self.root(a) != self.root(b) {
                    self.link(self.root(a), self.root(b));
                }
                Ok(())
            }
            (Term::Shape(..), _) => self.bind(world, b, a),
            (_, Term::Shape(..)) => self.bind(world, a, b),
            (term_a, term_b) => {
                let (kept, linked) = self.link(a, b);
                let Term::Open(classes, heads) = (if linked == a { term_a } else { term_b }) else {
                    unreachable!("a root is not a link")
                };
                self.require(world, kept, classes)?;
                heads.map_or(Ok(()), |heads| self.restrict(world, kept, &heads))
            }
        }
    }

    pub fn unify_with(&mut self, world: &World, var: Var, ty: TypeId) -> Outcome {
        let known = self.import(world, ty);
        self.unify(world, var, known)
    }

    fn bind(&mut self, world: &World, unknown: Var, shape: Var) -> Outcome {
        let mut inside = Vec::new();
        self.unknowns(shape, &mut inside)?;
        if inside.contains(&unknown) {
            return Err(Clash::Cyclic);
        }
        self.require(world, shape, self.classes(unknown))?;
        if self.structure(shape).is_some_and(|(head, _)| !self.admits(world, unknown, head)) {
            return Err(Clash::Mismatch);
        }
        self.edit(unknown).term = Term::Link(shape);
        Ok(())
    }

    /// Requires that `var` is in all of `classes`.
    pub fn require(&mut self, world: &World, var: Var, classes: Classes) -> Outcome {
        self.require_within(world, var, classes, &mut { TYPE_SIZE })
    }

    fn require_within(
        &mut self,
        world: &World,
        var: Var,
        classes: Classes,
        fuel: &mut usize,
    ) -> Outcome {
        *fuel = fuel.checked_sub(1).ok_or(Clash::TooLarge)?;
        match self.term(var).clone() {
            _ if self.classes(var).contains(classes) => Ok(()),
            Term::Shape(head, parts) => {
                let missing = classes.without(world.classes_of_head(head));
                if missing != Classes::NONE {
                    return Err(Clash::Outside(missing));
                }
                let inherited = head.inherited(classes);
                parts[..head.arity()]
                    .iter()
                    .try_for_each(|&p| self.require_within(world, p, inherited, fuel))
            }
            Term::Open(before, heads) if (before | classes).is_satisfiable() => {
                self.set(self.root(var), Term::Open(before | classes, heads.clone()));
                let narrowed = heads.map_or(Ok(()), |heads| self.restrict(world, var, &heads));
                narrowed.map_err(|_| Clash::Outside(classes))
            }
            _ => Err(Clash::Mismatch),
        }
    }

    /// Allows `var` only these heads, which are sorted.
    pub fn restrict(&mut self, world: &World, var: Var, allowed: &[Head]) -> Outcome {
        let var = self.root(var);
        let classes = self.classes(var);
        let fits = |head: &Head| {
            self.admits(world, var, *head) && world.classes_of_head(*head).contains(classes)
        };
        let heads: Vec<_> = allowed.iter().copied().filter(fits).collect();
        match heads[..] {
            [] => Err(Clash::Mismatch),
            _ if self.heads(var).is_some_and(|before| before.len() == heads.len()) => Ok(()),
            [head] => {
                let shape = self.headed(head);
                self.bind(world, var, shape)
            }
            _ => {
                self.set(var, Term::Open(classes, Some(heads.into())));
                Ok(())
            }
        }
    }
}

/// Whether both are unknown, and as much is known of one as of the other.
fn same_unknown(before: &Term, after: &Term) -> bool {
    match (before, after) {
        (Term::Open(a, a_heads), Term::Open(b, b_heads)) => {
            a == b && a_heads.as_deref().map(<[_]>::len) == b_heads.as_deref().map(<[_]>::len)
        }
        _ => false,
    }
}
