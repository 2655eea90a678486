//! Analyses, templates and signatures. This is where reading goes on after an error.

use pest::iterators::Pairs;

use super::reader::{Extent, Parts, Reader, misplaced};
use super::{Pair, Result, Rule};
use crate::Diagnostic;
use crate::ast::{
    Analysis, AnalysisKind, Constant, Description, DescriptionKind, Import, Item, ItemKind,
    Signature,
};

impl Reader<'_> {
    /// Takes the imports from the start of a file's `pairs`.
    pub fn imports(&mut self, pairs: &mut Pairs<Rule>) -> Vec<Import> {
        let mut imports = Vec::new();
        while let Some(import) = pairs.peek().filter(|pair| pair.as_rule() == Rule::import) {
            pairs.next();
            let span = self.span(&import);
            match self.constant(&import.into_inner().next_back().expect("it ends in a string")) {
                Ok(Some(Constant::Text(path))) => imports.push(Import { path, span }),
                Ok(_) => unreachable!("a string is text"),
                Err(error) => self.report(error),
            }
        }
        imports
    }

    /// The error for what starts with `import`, but is none.
    fn broken_import(&self, pair: &Pair, is_at_top: bool) -> Diagnostic {
        let keyword = self.span_at(pair.as_span().start(), "import".len());
        if is_at_top {
            misplaced(keyword, "an import names a file, in quotes")
                .help("write `import \"graph.rbt\"`")
        } else {
            misplaced(keyword, "an import stands at the top of its file")
                .help("move it above the first analysis")
        }
    }

    pub fn items(&mut self, pairs: Pairs<Rule>) -> Vec<Item> {
        let mut items = Vec::new();
        let mut after_damage = false;
        for pair in pairs {
            match pair.as_rule() {
                Rule::EOI => {}
                // Skipping a broken declaration may have taken an inner `end` for the analysis's.
                Rule::broken_item if after_damage && !pair.as_str().starts_with("analysis") => {}
                Rule::broken_item
                    if pair.as_str().split([' ', '\t', '\n', '"']).next() == Some("import") =>
                {
                    self.report(self.broken_import(&pair, items.is_empty()))
                }
                Rule::broken_item => self.explain_broken(&pair, Rule::lone_item),
                _ => {
                    let mut within = pair.clone().into_inner().flat_map(Pair::into_inner);
                    after_damage = within.any(|pair| pair.as_rule() == Rule::broken);
                    items.push(self.item(pair));
                }
            }
        }
        items
    }

    fn item(&mut self, pair: Pair) -> Item {
        let rule = pair.as_rule();
        let span = self.span(&pair);
        let doc = self.doc(&pair);
        self.declarations.push(Extent { span, is_item: true });
        let mut parts = Parts::of(pair);
        let name = self.ident(&parts.first());
        let kind = if rule == Rule::signature_item {
            ItemKind::Signature(self.signature(parts.first()))
        } else if let Some(parameters) = parts.optional(Rule::parameters) {
            let parameters = Parts::of(parameters).map(Parts::of).map(|mut parameter| {
                (self.ident(&parameter.first()), self.signature(parameter.first()))
            });
            ItemKind::Template(parameters.collect(), self.analysis(parts.first()))
        } else {
            ItemKind::Analysis(self.analysis(parts.first()))
        };
        Item { name, doc, kind, span }
    }

    fn analysis(&mut self, pair: Pair) -> Analysis {
        let span = self.span(&pair);
        if pair.as_rule() == Rule::analysis_body {
            let declarations = self.block(pair, Rule::lone_declaration, Self::declaration);
            return Analysis { kind: AnalysisKind::Body(declarations), span };
        }
        let mut parts = Parts::of(pair);
        let name = self.ident(&parts.first());
        let kind = match parts.peek() {
            Some(_) => AnalysisKind::Apply(name, parts.map(|part| self.analysis(part)).collect()),
            None => AnalysisKind::Name(name),
        };
        Analysis { kind, span }
    }

    fn signature(&mut self, pair: Pair) -> Signature {
        if pair.as_rule() == Rule::name {
            return Signature::Name(self.ident(&pair));
        }
        let descriptions = self.block(pair, Rule::lone_description, Self::descriptions);
        Signature::Body(descriptions.into_iter().flatten().collect())
    }

    /// Reads each part of `ana … end` or `sig … end`, and goes on after an error in one.
    fn block<T>(
        &mut self,
        pair: Pair,
        lone: Rule,
        read: fn(&mut Self, Pair) -> Result<T>,
    ) -> Vec<T> {
        let keyword = self.span_at(pair.as_span().start(), "ana".len());
        let mut nodes = Vec::new();
        let mut closed = false;
        for part in Parts::of(pair) {
            closed |= matches!(part.as_rule(), Rule::END | Rule::broken);
            match part.as_rule() {
                Rule::END => {}
                Rule::broken => self.explain_broken(&part, lone),
                _ => {
                    let span = self.span(&part);
                    self.declarations.push(Extent { span, is_item: false });
                    match self.nested(span, |reader| read(reader, part)) {
                        Ok(node) => nodes.push(node),
                        Err(error) => self.report(error),
                    }
                }
            }
        }
        if !closed {
            let error = Diagnostic::error("R0004", "this block has no `end`");
            self.report(error.at(keyword, "opened here"));
        }
        nodes
    }

    fn descriptions(&mut self, pair: Pair) -> Result<Vec<Description>> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let keyword = parts.first();
        let kind = match keyword.as_str() {
            "val" => DescriptionKind::Val,
            "eqn" => DescriptionKind::Eqn,
            "query" => DescriptionKind::Query,
            _ => return parts.map(|part| self.domain_description(&keyword, part)).collect(),
        };
        let name = self.ident(&parts.first());
        Ok(vec![Description { name, kind: kind(self.ty(parts.first())?), span }])
    }

    fn domain_description(&mut self, keyword: &Pair, pair: Pair) -> Result<Description> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let (sort, name) = self.domain_name(keyword, &parts.first())?;
        let kind = match parts.optional(Rule::domain) {
            Some(domain) => DescriptionKind::Domain(sort, self.ty(domain)?),
            None => DescriptionKind::Abstract(sort, parts.next().map(|kind| self.kind(&kind))),
        };
        Ok(Description { name, kind, span })
    }
}
