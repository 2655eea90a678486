//! Rewrites the ids and types in the core. Filling in inferred types, applying a template, copying
//! an equation and dropping dead items are all visitors of this one traversal.

use rustc_hash::FxHashMap;

use crate::ir::*;

pub trait Visitor {
    fn ty(&mut self, ty: TypeId) -> TypeId {
        ty
    }

    /// Gives an entity of the same table.
    fn entity(&mut self, entity: Entity) -> Entity {
        entity
    }

    /// Called when everything within the expression has been visited.
    fn expr(&mut self, _: &mut Expr) {}

    fn pattern(&mut self, _: &mut Pattern) {}
}

pub type Renaming = FxHashMap<Entity, Entity>;

impl Visitor for Renaming {
    fn entity(&mut self, entity: Entity) -> Entity {
        self.get(&entity).copied().unwrap_or(entity)
    }
}

pub trait Visit {
    fn visit(&mut self, visitor: &mut dyn Visitor);

    fn visited(&self, visitor: &mut dyn Visitor) -> Self
    where
        Self: Clone,
    {
        let mut copy = self.clone();
        copy.visit(visitor);
        copy
    }
}

macro_rules! tables {
    ($($variant:ident($id:ident, $record:ty) in $table:ident,)+) => {
        /// The id of anything in a spec's tables but a type, a host or an analysis.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Entity { $($variant($id),)+ }

        /// The table entry of an entity.
        pub enum Record { $($variant($record),)+ }

        /// The length of each table at some moment, which tells the entities that were added later.
        #[derive(Clone, Copy, Default)]
        pub struct Watermark { $($table: usize,)+ }

        impl Entity {
            pub fn get(self, spec: &Spec) -> Record {
                match self { $(Self::$variant(id) => Record::$variant(spec.$table[id].clone()),)+ }
            }

            pub fn set(self, spec: &mut Spec, record: Record) {
                match (self, record) {
                    $((Self::$variant(id), Record::$variant(record)) => spec.$table[id] = record,)+
                    _ => unreachable!("a record goes back into the table that it came from"),
                }
            }
        }

        impl Record {
            pub fn push(self, spec: &mut Spec) -> Entity {
                match self {
                    $(Self::$variant(record) => Entity::$variant(spec.$table.push(record)),)+
                }
            }
        }

        impl Visit for Record {
            fn visit(&mut self, visitor: &mut dyn Visitor) {
                match self { $(Self::$variant(record) => record.visit(visitor),)+ }
            }
        }

        impl Watermark {
            pub fn of(spec: &Spec) -> Self {
                Self { $($table: spec.$table.len(),)+ }
            }

            /// The entities that have been added since.
            pub fn since(&self, spec: &Spec) -> Vec<Entity> {
                let mut entities = Vec::new();
                $(for index in self.$table..spec.$table.len() {
                    entities.push(Entity::$variant($id::new(index)));
                })+
                entities
            }
        }

        $(impl Visit for $id {
            fn visit(&mut self, visitor: &mut dyn Visitor) {
                if let Entity::$variant(id) = visitor.entity(Entity::$variant(*self)) {
                    *self = id;
                }
            }
        })+
    };
}

tables! {
    Enum(EnumId, Enumeration) in enumerations,
    SymbolSet(SymbolSetId, SymbolSet) in symbol_sets,
    Order(OrderId, Order) in orders,
    Local(LocalId, Local) in locals,
    HostVariable(HostVariableId, String) in host_variables,
    Value(ValueId, Value) in values,
    Function(FunctionId, Function) in functions,
    Equation(EquationId, Equation) in equations,
    Group(GroupId, Group) in groups,
    Query(QueryId, Query) in queries,
    ConstraintSet(ConstraintSetId, ConstraintSet) in constraint_sets,
    Family(FamilyId, Family) in families,
    Constructor(ConstructorId, Constructor) in constructors,
    Rule(RuleId, Rule) in rules,
    Image(ImageId, Image) in images,
    System(SystemId, System) in systems,
}

impl Entity {
    /// A copy of its record, which the visitor has rewritten.
    pub fn rewritten(self, spec: &Spec, visitor: &mut dyn Visitor) -> Record {
        let mut record = self.get(spec);
        record.visit(visitor);
        record
    }

    pub fn rewrite(self, spec: &mut Spec, visitor: &mut dyn Visitor) {
        self.set(spec, self.rewritten(spec, visitor));
    }

    /// A new entity with the same record.
    pub fn duplicate(self, spec: &mut Spec) -> Self {
        self.get(spec).push(spec)
    }
}

impl Visit for Entity {
    fn visit(&mut self, visitor: &mut dyn Visitor) {
        *self = visitor.entity(*self);
    }
}

impl Visit for TypeId {
    fn visit(&mut self, visitor: &mut dyn Visitor) {
        *self = visitor.ty(*self);
    }
}

impl<T: Visit> Visit for Option<T> {
    fn visit(&mut self, visitor: &mut dyn Visitor) {
        self.iter_mut().for_each(|item| item.visit(visitor));
    }
}

impl<T: Visit> Visit for Vec<T> {
    fn visit(&mut self, visitor: &mut dyn Visitor) {
        self.iter_mut().for_each(|item| item.visit(visitor));
    }
}

impl<A: Visit, B: Visit> Visit for (A, B) {
    fn visit(&mut self, visitor: &mut dyn Visitor) {
        self.0.visit(visitor);
        self.1.visit(visitor);
    }
}

/// Implements [`Visit`] for structs, by the fields that hold ids.
macro_rules! visit_fields {
    ($($name:ident { $($field:ident),* })+) => {$(
        impl Visit for $name {
            fn visit(&mut self, _visitor: &mut dyn Visitor) {
                $(self.$field.visit(_visitor);)*
            }
        }
    )+};
}

visit_fields! {
    String {}
    Enumeration {}
    SymbolSet {}
    Order { base, elements, join, meet }
    Local { ty }
    Value { ty }
    Function { parameter, result, body }
    Match { clauses }
    Group { equations, widenings, narrowings }
    Accelerator { ty, function }
    Equation { group, result, definition }
    Pivot { point, state, flow }
    Query { equation, flow, binder, source, body }
    ConstraintSet { ty }
    Family { set, index }
    Constructor { set, argument }
    Rule { premises, conclusions }
    Image { constructor, parameter, body }
    System { sets, equations, rules, images, solved }
    Analysis { exports }
    Step { action }
}

/// Visits each of the places with the visitor that comes first.
macro_rules! each {
    ($visitor:ident: $($place:expr),+) => {{ $($place.visit($visitor);)+ }};
}

impl Visit for Type {
    fn visit(&mut self, v: &mut dyn Visitor) {
        match self {
            Self::Int | Self::Bool | Self::Host(_) | Self::Constraint => {}
            Self::Enum(id) => id.visit(v),
            Self::Symbol(id) => id.visit(v),
            Self::Order(id) => id.visit(v),
            Self::Variable(id) => id.visit(v),
            Self::Pair(a, b) | Self::Map(_, a, b) | Self::Function(a, b) => each!(v: a, b),
            Self::Sum(summands) | Self::LatticeSum(summands) => summands.visit(v),
            Self::Power(part) | Self::Flat(part) | Self::Lift(part) => part.visit(v),
        }
    }
}

impl Visit for Item {
    fn visit(&mut self, v: &mut dyn Visitor) {
        match self {
            Self::Value(id) => id.visit(v),
            Self::Function(id) => id.visit(v),
            Self::Equation(id) => id.visit(v),
            Self::Query(id) => id.visit(v),
            Self::Family(system, family) => each!(v: system, family),
        }
    }
}

impl Visit for Action {
    fn visit(&mut self, v: &mut dyn Visitor) {
        match self {
            Self::Input { value, .. } => value.visit(v),
            Self::Val { pattern, expr, values } => each!(v: pattern, expr, values),
            Self::Solve(group) => group.visit(v),
            Self::Close(system) => system.visit(v),
        }
    }
}

impl Visit for Definition {
    fn visit(&mut self, v: &mut dyn Visitor) {
        match self {
            Self::Constant(expr) => expr.visit(v),
            Self::Function { parameter, pivot, body } => each!(v: parameter, pivot, body),
        }
    }
}

impl Visit for Premise {
    fn visit(&mut self, v: &mut dyn Visitor) {
        match self {
            Self::Constraint(left, Rhs::Variable(right)) => each!(v: left, right),
            Self::Constraint(left, Rhs::Term(id, argument)) => each!(v: left, id, argument),
            Self::Qualifier(Qualifier::Each(pattern, set)) => each!(v: pattern, set),
            Self::Qualifier(Qualifier::Entry(key, value, map)) => each!(v: key, value, map),
            Self::Qualifier(Qualifier::Guard(guard)) => guard.visit(v),
        }
    }
}

fn visit_children(node: NodeMut<'_>, visitor: &mut dyn Visitor) {
    for child in node.children() {
        match child {
            NodeMut::Expr(expr) => expr.visit(visitor),
            NodeMut::Pattern(pattern) => pattern.visit(visitor),
        }
    }
}

impl Visit for Expr {
    fn visit(&mut self, v: &mut dyn Visitor) {
        use ExprKind as E;
        visit_children(NodeMut::Expr(self), v);
        self.ty.visit(v);
        match &mut self.kind {
            E::Local(id) => id.visit(v),
            E::Value(id) => id.visit(v),
            E::Function(id) => id.visit(v),
            E::Equation(id) | E::Lookup(_, id, ..) => id.visit(v),
            E::ApplyQuery(id, _) | E::Holds(id, _) => id.visit(v),
            E::Variable(id, _) => id.visit(v),
            E::Solution(system, family, _) => each!(v: system, family),
            E::Constraint(_, Rhs::Term(id, _)) => id.visit(v),
            E::Recursive(functions, _) => functions.iter_mut().for_each(|(id, _)| id.visit(v)),
            E::Escape(escape) => {
                for (_, used) in &mut escape.uses {
                    if let Used::Host(id) = used {
                        id.visit(v);
                    }
                }
            }
            _ => {}
        }
        v.expr(self);
    }
}

impl Visit for Pattern {
    fn visit(&mut self, v: &mut dyn Visitor) {
        visit_children(NodeMut::Pattern(self), v);
        self.ty.visit(v);
        match &mut self.kind {
            PatternKind::Bind(id) | PatternKind::As(id, _) => id.visit(v),
            PatternKind::Variable(id, _) => id.visit(v),
            PatternKind::Host(host) => host.binds.visit(v),
            _ => {}
        }
        v.pattern(self);
    }
}

/// The expressions and patterns that an entity holds directly.
pub fn nodes(spec: &Spec, entity: Entity) -> Vec<Node<'_>> {
    match entity {
        Entity::Function(id) => Node::of_match(&spec.functions[id].body),
        Entity::Equation(id) => match &spec.equations[id].definition {
            Definition::Constant(expr) => vec![Node::Expr(expr)],
            Definition::Function { body, .. } => Node::of_match(body),
        },
        Entity::Group(id) => {
            let equations = spec.groups[id].equations.iter();
            equations.flat_map(|&id| nodes(spec, Entity::Equation(id))).collect()
        }
        Entity::Query(id) => {
            [&spec.queries[id].source, &spec.queries[id].body].map(Node::Expr).into()
        }
        Entity::Rule(id) => {
            let rule = &spec.rules[id];
            let premises = rule.premises.iter().flat_map(|premise| match premise {
                Premise::Constraint(left, Rhs::Variable(right) | Rhs::Term(_, Some(right))) => {
                    vec![Node::Pattern(left), Node::Pattern(right)]
                }
                Premise::Constraint(left, Rhs::Term(_, None)) => vec![Node::Pattern(left)],
                Premise::Qualifier(qualifier) => Node::of_qualifier(qualifier),
            });
            premises.chain(rule.conclusions.iter().map(Node::Expr)).collect()
        }
        Entity::Image(id) => vec![Node::Expr(&spec.images[id].body)],
        _ => Vec::new(),
    }
}

/// Every expression in or under `nodes`.
pub fn exprs<'a>(nodes: Vec<Node<'a>>) -> impl Iterator<Item = &'a Expr> {
    Node::descendants_of_all(nodes).filter_map(|node| match node {
        Node::Expr(expr) => Some(expr),
        Node::Pattern(_) => None,
    })
}

pub fn pivot(spec: &Spec, equation: EquationId) -> Option<&Pivot> {
    match &spec.equations[equation].definition {
        Definition::Function { pivot, .. } => pivot.as_ref(),
        Definition::Constant(_) => None,
    }
}

/// Whether a layout has both a node and an index.
pub fn has_node_and_index(layout: &Layout) -> bool {
    fn count(layout: &Layout) -> usize {
        match layout {
            Layout::Node | Layout::Index => 1,
            Layout::State => 0,
            Layout::Pair(first, second) => count(first) + count(second),
        }
    }
    count(layout) == 2
}
