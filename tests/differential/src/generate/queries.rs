//! Random queries.

use super::domains::{Shape, Ty};
use super::{Generator, Variable};

/// What a formula may use.
#[derive(Clone, Copy)]
struct Vocabulary<'v> {
    /// What a binder may name, such as `pre E`, and its type.
    views: &'v [(String, Ty)],
    /// Earlier queries, and the types of their binders.
    earlier: &'v [(String, Ty)],
    /// The queries of this declaration. Under a negation there are none.
    recursive: &'v [(String, Ty)],
}

impl Generator {
    pub(super) fn queries(&mut self, equation: &str, point: Ty, views: &[(String, Ty)]) -> String {
        let mut text = String::new();
        if self.chance(45) {
            let set = self.domain(Shape::Power(point));
            let clauses = self.clauses(point, 2, |g| g.annotated(set, 0));
            let arms: Vec<_> = clauses.iter().map(|(from, to)| format!("{from} => {to}")).collect();
            text += &format!("  flow {equation} = (fn {})\n", arms.join(" | "));
        }
        let own: Vec<_> =
            views.iter().filter(|view| view.0.ends_with(&format!("#{equation}"))).collect();
        let mut earlier = Vec::new();
        for _ in 0..=self.below(3) {
            let heads: Vec<_> =
                (0..=self.below(4) / 3).map(|_| (self.any_name("q"), self.pick(&own))).collect();
            let group: Vec<_> = heads.iter().map(|(name, view)| (name.clone(), view.1)).collect();
            let recursive = if self.chance(50) { &group[..] } else { &[] };
            let vocabulary = Vocabulary { views, earlier: &earlier, recursive };
            let define = |&(ref name, view): &(String, _)| {
                format!("{name} = {}", self.bind(view, vocabulary, 3))
            };
            text += &format!(
                "  query {}\n",
                heads.iter().map(define).collect::<Vec<_>>().join("\n  and ")
            );
            earlier.extend(group);
        }
        let ty = self.domain(Shape::Bool);
        let truth =
            |(name, _): &(String, Ty)| Variable { text: format!("#{name}"), ty, at: Some(point) };
        self.scope.extend(earlier.iter().map(truth));
        text
    }

    fn bind(
        &mut self,
        (view, ty): &(String, Ty),
        vocabulary: Vocabulary<'_>,
        depth: usize,
    ) -> String {
        let view = view.replace('#', "");
        self.scoped(|g| format!("{} : {view} . {}", g.local(*ty), g.formula(vocabulary, depth)))
    }

    fn operand(&mut self, vocabulary: Vocabulary<'_>, depth: usize) -> String {
        let view = self.pick(vocabulary.views);
        format!("({})", self.bind(&view, vocabulary, depth))
    }

    fn formula(&mut self, vocabulary: Vocabulary<'_>, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.proposition(vocabulary) };
        let negated = Vocabulary { recursive: &[], ..vocabulary };
        match self.below(14) {
            0 => self.proposition(vocabulary),
            1 => format!("(not {})", self.formula(negated, depth)),
            2..=4 => {
                let left = self.formula(vocabulary, depth);
                let word = self.pick(&["and", "or"]);
                format!("({left} {word} {})", self.formula(vocabulary, depth))
            }
            5 => {
                format!("({} -> {})", self.formula(negated, depth), self.formula(vocabulary, depth))
            }
            6 => format!("({} <-> {})", self.formula(negated, depth), self.formula(negated, depth)),
            7 | 8 => {
                let word = self.pick(&["AU", "EU"]);
                let first = self.operand(vocabulary, depth);
                format!("({word} ({first}, {}))", self.operand(vocabulary, depth))
            }
            _ => {
                let word = self.pick(&["AX", "EX", "AF", "EF", "AG", "EG"]);
                format!("({word} {})", self.operand(vocabulary, depth))
            }
        }
    }

    /// A guard, or a query applied to the innermost binder.
    fn proposition(&mut self, vocabulary: Vocabulary<'_>) -> String {
        let Variable { text, ty, .. } = self.scope.last().expect("a binder is in scope").clone();
        let queries = vocabulary.earlier.iter().chain(vocabulary.recursive);
        match self.try_pick(&queries.filter(|query| query.1 == ty).collect::<Vec<_>>()) {
            Some((query, _)) if self.chance(40) => format!("({query} {text})"),
            _ if self.chance(70) => {
                format!("({text} {} {})", self.pick(&["<=", ">=", "=", ">"]), self.expr(ty, 0))
            }
            _ => self.condition(1),
        }
    }
}
