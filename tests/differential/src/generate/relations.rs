//! Equations in the style of Datalog, which are compiled to joins on what is new.

use super::Generator;
use super::domains::{Shape, Ty};

/// A set of tuples, or a map to sets, over one scalar type.
#[derive(Clone)]
struct Relation {
    name: String,
    ty: Ty,
    columns: usize,
}

impl Generator {
    pub(super) fn relations(&mut self) -> String {
        let node = match self.below(5) {
            0 => self.domain(Shape::Int),
            1 | 2 => self.domain(Shape::Symbol),
            _ => self.domain(Shape::Enum(2)),
        };
        let mut text = String::new();
        let mut given = Vec::new();
        for _ in 0..=self.below(2) {
            let (ty, columns) = self.relation_type(node);
            let (name, declaration) = self.input_of(ty);
            text += &declaration;
            given.push(Relation { name, ty, columns });
        }
        let mut all = given.clone();
        for _ in 0..=self.below(2) {
            let (ty, columns) = self.relation_type(node);
            all.push(Relation { name: self.fresh("r"), ty, columns });
        }
        let derived = &all[given.len()..];
        let define = |relation: &Relation| {
            let start = self.scoped(|g| g.derivation(relation, &given, &given, node));
            let rules = self.several(2, " + ", |g| {
                g.scoped(|g| g.derivation(relation, &[&all, derived].concat(), &given, node))
            });
            format!("{} = ({start} + {rules} : {})", relation.name, self.name(relation.ty))
        };
        let equations = Vec::from_iter(derived.iter().map(define)).join("\n  and ");
        derived.iter().for_each(|relation| self.declare(&relation.name, relation.ty));
        let greatest = if self.chance(10) { " greatest" } else { "" };
        format!("{text}  eqn{greatest} {equations}\n")
    }

    fn relation_type(&mut self, node: Ty) -> (Ty, usize) {
        let columns = self.pick(&[1, 2, 2, 2, 2, 3]);
        let shape = match columns == 2 && self.chance(30) {
            true => Shape::Map(node, self.domain(Shape::Power(node))),
            false => Shape::Power(self.tuple(&vec![node; columns])),
        };
        (self.domain(shape), columns)
    }

    /// A comprehension of the type of `head`. It negates only `fixed` relations.
    fn derivation(
        &mut self,
        head: &Relation,
        from: &[Relation],
        fixed: &[Relation],
        node: Ty,
    ) -> String {
        let mut known = Vec::new();
        let mut qualifiers = Vec::new();
        for _ in 0..=self.below(3) {
            let relation = self.pick(from);
            if !known.is_empty() && self.chance(20) {
                qualifiers.push(self.has_row(&relation, &known));
            } else {
                self.scan(&relation, node, &mut known, &mut qualifiers);
            }
        }
        match self.below(8) {
            0 => {
                let relation = self.pick(fixed);
                qualifiers.push(format!("not ({})", self.has_row(&relation, &known)));
            }
            1 => qualifiers.push(format!("{} <> {}", self.pick(&known), self.pick(&known))),
            _ => {}
        }
        let row = self.pick_row(head, &known);
        let qualifiers = qualifiers.join(", ");
        match self.shape(head.ty) {
            Shape::Map(..) => format!("{{ {} => {{{}}} | {qualifiers} }}", row[0], row[1]),
            _ => format!("{{ ({}) | {qualifiers} }}", row.join(", ")),
        }
    }

    /// Adds generators for the rows of `relation`, and guards that join them to what is `known`.
    fn scan(
        &mut self,
        relation: &Relation,
        node: Ty,
        known: &mut Vec<String>,
        qualifiers: &mut Vec<String>,
    ) {
        let name = &relation.name;
        let new = Vec::from_iter((0..relation.columns).map(|_| self.local(node)));
        let mut patterns = new.clone();
        if self.chance(10) {
            let column = self.below(new.len());
            patterns[column] = format!("({} as {})", new[column], self.constant(node));
        }
        qualifiers.push(match (self.shape(relation.ty), self.try_pick(known)) {
            (Shape::Map(..), Some(key)) if self.chance(50) => {
                known.push(new[1].clone());
                return qualifiers.push(format!("{} from {name} {key}", patterns[1]));
            }
            (Shape::Map(..), _) => {
                let set = self.fresh("x");
                format!("{} => {set} from {name}, {} from {set}", patterns[0], patterns[1])
            }
            _ => format!("({}) from {name}", patterns.join(", ")),
        });
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]) {
            if let Some(old) = self.try_pick(known) {
                qualifiers.push(format!("{} = {old}", self.pick(&new)));
            }
        }
        known.extend(new);
    }

    fn pick_row(&mut self, relation: &Relation, known: &[String]) -> Vec<String> {
        (0..relation.columns).map(|_| self.pick(known)).collect()
    }

    fn has_row(&mut self, relation: &Relation, known: &[String]) -> String {
        let name = &relation.name;
        let row = self.pick_row(relation, known);
        match self.shape(relation.ty) {
            Shape::Map(..) => format!("{} in {name} {}", row[1], row[0]),
            _ => format!("({}) in {name}", row.join(", ")),
        }
    }
}
