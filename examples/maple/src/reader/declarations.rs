//! Reads files, variables and functions. A name may be used before its declaration.

use pest::iterators::Pairs;

use super::tree::{Node, Parts, Rule, error, position};
use super::{Body, Reader, Result, literals};
use crate::syntax::{
    Expr, Field, FuncId, Function, Place, Prim, Program, StmtKind, Storage, Type, TypeId, VarId,
    Variable,
};

/// A `var`, taken apart.
struct Declaration<'i> {
    name: &'i str,
    ty: TypeId,
    attributes: Vec<&'i str>,
    initialiser: Option<Node<'i>>,
}

impl Declaration<'_> {
    fn is(&self, attributes: &[&str]) -> bool {
        self.attributes.iter().any(|attribute| attributes.contains(attribute))
    }

    fn storage(&self, prim: Prim) -> Storage {
        let is_local = self.name.starts_with('%');
        if self.is(&["volatile"]) && !is_local || self.is(&["extern"]) {
            Storage::Extern
        } else if self.is(&["static", "fstatic", "pstatic"]) {
            Storage::Private
        } else if is_local && matches!(prim, Prim::Aggregate(_) | Prim::Void) {
            Storage::Stack
        } else if is_local {
            Storage::Register
        } else if self.is(&["const", "readonly"]) {
            Storage::Private
        } else {
            Storage::Public
        }
    }
}

fn of_rule<'i>(nodes: &[Node<'i>], rule: Rule) -> impl Iterator<Item = Node<'i>> {
    nodes.iter().filter(move |node| node.as_rule() == rule).cloned()
}

impl<'i> Reader<'i> {
    pub(super) fn file(mut self, file: Node<'i>) -> Result<Program> {
        let items: Vec<_> = Parts::of(file).collect();
        self.declare_types(&items)?;
        for java_type in of_rule(&items, Rule::java_type) {
            self.ty(Parts::of(java_type).nth(1).expect("a `javaclass` has a type"))?;
        }
        for function in of_rule(&items, Rule::function) {
            self.function_named(Parts::of(function).first().as_str());
        }
        self.find_methods();
        self.declare_variables(&items)?;
        for variable in of_rule(&items, Rule::variable) {
            self.initialise(variable)?;
        }
        for function in of_rule(&items, Rule::function) {
            self.function(function)?;
        }
        let named = of_rule(&items, Rule::entry).last().map(|node| Parts::of(node).first());
        let entry = self.functions.get(named.map_or("main", |name| &name.as_str()[1..]));
        self.program.entry = entry.copied().filter(|&id| !self.program[id].body.is_empty());
        Ok(self.program)
    }

    fn declare_types(&mut self, nodes: &[Node<'i>]) -> Result<()> {
        of_rule(nodes, Rule::type_declaration).for_each(|node| self.types.declare(node));
        of_rule(nodes, Rule::type_declaration)
            .try_for_each(|node| self.named_type(Parts::of(node).first().as_str()).map(drop))
    }

    fn declare_variables(&mut self, nodes: &[Node<'i>]) -> Result<()> {
        of_rule(nodes, Rule::variable).try_for_each(|node| self.declare(node).map(drop))
    }

    fn function(&mut self, node: Node<'i>) -> Result<()> {
        let parts: Vec<_> = Parts::of(node).collect();
        let [name, .., parameters, results, block] = &parts[..] else { return Ok(()) };
        if block.as_rule() != Rule::block {
            return Ok(());
        }
        let id = self.function_named(name.as_str());
        if !self.program[id].body.is_empty() {
            return Err(error(name, format!("`{}` has a body already", name.as_str())));
        }
        self.body = Body::default();
        let inside: Vec<_> = Pairs::single(block.clone()).flatten().collect();
        self.declare_types(&inside)?;
        let parameters = Parts::of(parameters.clone()).map(|parameter| self.declare(parameter));
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        self.declare_variables(&inside)?;
        self.declare_labels(&inside)?;
        for result in Parts::of(results.clone()) {
            let ty = self.ty(result)?;
            self.body.results.push(self.program.types.prim(ty));
        }
        for owner in self.body.owners.clone().into_iter().filter(|id| !parameters.contains(id)) {
            self.emit(position(name), StmtKind::Assign(self.whole(owner), Expr::Int(0)));
        }
        self.statements(block.clone())?;
        let end = inside.last().expect("a block ends with a brace");
        self.emit(position(end), StmtKind::Return(Vec::new()));
        let parameters = parameters.into_iter().map(|id| self.whole(id)).collect();
        let Body { locals, block: body, .. } = std::mem::take(&mut self.body);
        let function = &mut self.program.functions[id.0];
        function.parameters = parameters;
        function.locals = locals;
        function.body = body;
        Ok(())
    }

    /// The function that `&f` or `$f` names. One that is never declared has no body.
    pub(super) fn function_named(&mut self, name: &'i str) -> FuncId {
        *self.functions.entry(&name[1..]).or_insert_with(|| {
            self.program.functions.push(Function { name: name[1..].into(), ..Function::default() });
            FuncId(self.program.functions.len() - 1)
        })
    }

    /// The function that `$f` names, unless a variable has that name.
    pub(super) fn function_as_variable(&self, name: &str) -> Option<FuncId> {
        let name = name.strip_prefix('$').filter(|_| !self.globals.contains_key(name))?;
        self.functions.get(name).copied()
    }

    fn declaration(&mut self, node: Node<'i>) -> Result<Declaration<'i>> {
        let mut parts = Parts::of(node);
        let name = parts.first().as_str();
        let mut ty = None;
        let mut attributes = Vec::new();
        let mut initialiser = None;
        for part in parts {
            match part.as_rule() {
                Rule::ty => ty = Some(self.ty(part)?),
                Rule::attribute | Rule::alignment => attributes.push(part.as_str()),
                _ => initialiser = Some(part),
            }
        }
        Ok(Declaration { name, ty: ty.expect("a variable has a type"), attributes, initialiser })
    }

    /// A variable may be declared twice. The later declaration counts, unless it is `extern`.
    fn declare(&mut self, node: Node<'i>) -> Result<VarId> {
        let declaration = self.declaration(node)?;
        let Declaration { name, ty, .. } = declaration;
        let prim = self.program.types.prim(ty);
        let storage = declaration.storage(prim);
        let id = self.variable_named(name, prim);
        if storage != Storage::Extern || self.program[id].storage != Storage::Public {
            self.program.variables[id.0] =
                Variable { name: name.into(), ty, prim, storage, initial: None };
        }
        if storage.is_global() {
            self.body.locals.retain(|&local| local != id);
        } else if declaration.is(&["localrefvar"]) {
            self.body.owners.push(id);
        }
        Ok(id)
    }

    /// Records the initialiser of a global, or assigns that of a local.
    pub(super) fn initialise(&mut self, node: Node<'i>) -> Result<()> {
        let at = position(&node);
        let Declaration { name, ty, initialiser, .. } = self.declaration(node)?;
        let Some(initialiser) = initialiser else { return Ok(()) };
        let id = self.variable_named(name, Prim::Any);
        let mut values = Vec::new();
        self.flatten(initialiser, ty, 0, &mut values)?;
        if self.program[id].storage.is_global() {
            self.program.variables[id.0].initial = Some(values);
            return Ok(());
        }
        for (field, value) in values {
            self.emit(at, StmtKind::Assign(Place::Var(id, field), value));
        }
        Ok(())
    }

    /// Lists the scalars of an initialiser for a `ty` at `offset`.
    fn flatten(
        &mut self,
        node: Node<'i>,
        ty: TypeId,
        offset: i64,
        values: &mut Vec<(Field, Expr)>,
    ) -> Result<()> {
        if node.as_rule() != Rule::list {
            let field = Field { offset, ..self.field(ty, 0, Prim::POINTER) };
            let value = match node.as_rule() {
                Rule::address => self.expression(node)?.expr,
                Rule::string => self.string(&node),
                _ => literals::constant(&node, field.prim)?,
            };
            values.push((field, value));
            return Ok(());
        }
        let word = self.intern(Type::Prim(Prim::POINTER));
        for (number, item) in (1..).zip(Parts::of(node)) {
            let mut parts: Vec<_> = Parts::of(item).collect();
            let value = parts.pop().expect("an item has a value");
            let number = parts.first().map_or(Ok(number), literals::small)?;
            let types = &self.program.types;
            let index = usize::try_from(number.saturating_sub(1)).ok();
            let member = types.composite(ty).and_then(|composite| composite.members.get(index?));
            let (part, start) = match (&types[ty], member) {
                (_, Some(member)) => (member.ty, member.offset),
                (&Type::Array(element, _), _) => {
                    (element, types.size(element).saturating_mul(number.saturating_sub(1)))
                }
                _ => (word, self.field(ty, number, Prim::POINTER).offset),
            };
            self.flatten(value, part, offset.saturating_add(start), values)?;
        }
        Ok(())
    }

    /// The address of a new global that holds the string.
    pub(super) fn string(&mut self, node: &Node) -> Expr {
        let bytes = literals::unquote(node.as_str());
        let prim = Prim::Unsigned(8);
        let byte = self.intern(Type::Prim(prim));
        let ty = self.intern(Type::Array(byte, Some(bytes.len() as i64 + 1)));
        let id = self.add_variable(node.as_str(), ty, Storage::Private);
        let values =
            (0..).zip(bytes).map(|(offset, n)| (Field { offset, prim }, Expr::Int(n.into())));
        self.program.variables[id.0].initial = Some(values.collect());
        Expr::Address(self.whole(id))
    }

    /// The variable of this name. An undeclared global is taken to be imported, with an unknown
    /// type, and an undeclared local to be a `prim`.
    pub(super) fn variable_named(&mut self, name: &'i str, prim: Prim) -> VarId {
        let name = if name == "%%retval0" { "%%retval" } else { name };
        if let Some(&id) = self.body.names.get(name).or_else(|| self.globals.get(name)) {
            return id;
        }
        if name.starts_with('$') {
            let ty = self.intern(Type::Opaque);
            let id = self.add_variable(name, ty, Storage::Extern);
            self.globals.insert(name, id);
            return id;
        }
        let id = self.local(name, prim);
        self.body.names.insert(name, id);
        id
    }

    /// A new local variable, which no name in the text refers to yet.
    pub(super) fn local(&mut self, name: &str, prim: Prim) -> VarId {
        let (ty, storage) = match prim {
            Prim::Aggregate(_) | Prim::Void => (Type::Opaque, Storage::Stack),
            _ => (Type::Prim(prim), Storage::Register),
        };
        let ty = self.intern(ty);
        let id = self.add_variable(name, ty, storage);
        self.body.locals.push(id);
        id
    }

    fn add_variable(&mut self, name: &str, ty: TypeId, storage: Storage) -> VarId {
        let prim = self.program.types.prim(ty);
        self.program.variables.push(Variable {
            name: name.into(),
            ty,
            prim,
            storage,
            initial: None,
        });
        VarId(self.program.variables.len() - 1)
    }

    /// The whole of a variable.
    pub(super) fn whole(&self, id: VarId) -> Place {
        Place::Var(id, Field { offset: 0, prim: self.program[id].prim })
    }
}
