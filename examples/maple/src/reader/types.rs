//! Resolves types, lays them out, and turns field ids into offsets.

use rustc_hash::FxHashMap;

use super::tree::{Node, Parts, Rule};
use super::{Reader, Result, literals};
use crate::syntax::{
    Composite, CompositeKind, Entry, Field, Member, Prim, Type, TypeId, Types, deeper,
};

/// A type whose layout is unknown has a word for each field id, and room for this many.
const OPAQUE_FIELDS: i64 = 1024;
const WORD: i64 = 8;

/// The names of types. A declaration is read when its name is first used.
#[derive(Default)]
pub(super) struct TypeScope<'i> {
    pending: FxHashMap<&'i str, Node<'i>>,
    named: FxHashMap<&'i str, TypeId>,
    structural: FxHashMap<Type, TypeId>,
    /// The functions that composites list as members.
    pub members: Vec<(TypeId, &'i str)>,
}

impl<'i> TypeScope<'i> {
    /// Records a `type` declaration. A complete type replaces an incomplete one.
    pub fn declare(&mut self, declaration: Node<'i>) {
        let mut parts = Parts::of(declaration);
        let name = parts.first().as_str();
        let ty = parts.first();
        let kind = ty.clone().into_inner().flatten().find(|node| node.as_rule() == Rule::kind);
        let incomplete = kind.is_some_and(|kind| kind.as_str().ends_with("incomplete"));
        if !(incomplete && self.pending.contains_key(name)) {
            self.named.remove(name);
            self.pending.insert(name, ty);
        }
    }

    /// The type of this name, if the file has mentioned it.
    pub fn get(&self, name: &str) -> Option<TypeId> {
        self.named.get(name).copied()
    }
}

pub(super) fn prim(node: &Node) -> Prim {
    let text = node.as_str();
    match (text, text[1..].parse()) {
        ("void", _) => Prim::Void,
        ("u1", _) => Prim::Bool,
        ("agg", _) => Prim::Aggregate(WORD),
        ("c64" | "c128" | "f128", Ok(bits)) => Prim::Aggregate(i64::from(bits) / 8),
        (_, Ok(bits)) if text.starts_with('i') => Prim::Signed(bits),
        (_, Ok(bits)) if text.starts_with('u') => Prim::Unsigned(bits),
        (_, Ok(bits)) if text.starts_with('f') => Prim::Float(bits),
        (_, Ok(bits)) => Prim::Address(bits),
        _ => Prim::POINTER,
    }
}

impl<'i> Reader<'i> {
    /// Takes an instruction's argument that is a type.
    pub(super) fn type_argument(&mut self, parts: &mut Parts<'i>) -> Result<TypeId> {
        self.ty(parts.need(&[Rule::angled, Rule::prim, Rule::name])?)
    }

    pub(super) fn ty(&mut self, node: Node<'i>) -> Result<TypeId> {
        self.type_into(node, None)
    }

    /// Reads a type. If it is a composite, it takes the id `reserved`, by which it may refer to
    /// itself.
    fn type_into(&mut self, node: Node<'i>, reserved: Option<TypeId>) -> Result<TypeId> {
        match node.as_rule() {
            Rule::prim => Ok(self.intern(Type::Prim(prim(&node)))),
            Rule::name => self.named_type(node.as_str()),
            Rule::angled => deeper(|| self.type_into(Parts::of(node).first(), reserved)),
            Rule::composite => {
                let id = reserved.unwrap_or_else(|| self.add_type(Type::Opaque));
                self.composite(node, id).map(|()| id)
            }
            Rule::ty => {
                let mut parts: Vec<_> =
                    Parts::of(node).filter(|part| part.as_rule() != Rule::bindings).collect();
                let base = parts.pop().expect("a type ends with its base");
                let base = self.type_into(base, reserved.filter(|_| parts.is_empty()))?;
                parts.into_iter().rev().try_fold(base, |inner, prefix| self.derive(prefix, inner))
            }
            _ => Ok(self.intern(Type::Opaque)),
        }
    }

    pub(super) fn named_type(&mut self, name: &'i str) -> Result<TypeId> {
        if let Some(id) = self.types.get(name) {
            return Ok(id);
        }
        let reserved = self.add_type(Type::Opaque);
        self.program.types.0[reserved.0].name = Some(name.into());
        self.types.named.insert(name, reserved);
        let Some(node) = self.types.pending.remove(name) else { return Ok(reserved) };
        let id = deeper(|| self.type_into(node, Some(reserved)))?;
        self.types.named.insert(name, id);
        Ok(id)
    }

    fn derive(&mut self, prefix: Node<'i>, inner: TypeId) -> Result<TypeId> {
        let ty = match (prefix.as_rule(), Parts::of(prefix).next()) {
            (Rule::pointer, _) => Type::Pointer(inner),
            (Rule::signature, Some(formals)) => {
                let formals = Parts::of(formals).filter(|part| part.as_rule() == Rule::ty);
                Type::Function(formals.map(|ty| self.ty(ty)).collect::<Result<_>>()?, vec![inner])
            }
            (_, length) => {
                let length = length.as_ref().map(literals::small).transpose()?;
                Type::Array(inner, length.filter(|&length| length > 0))
            }
        };
        Ok(self.intern(ty))
    }

    fn composite(&mut self, node: Node<'i>, id: TypeId) -> Result<()> {
        let mut parts = Parts::of(node);
        let kind = match parts.first().as_str().trim_end_matches("incomplete") {
            "struct" => CompositeKind::Struct,
            "union" => CompositeKind::Union,
            "class" => CompositeKind::Class,
            _ => CompositeKind::Interface,
        };
        let mut parent = None;
        let mut interfaces = Vec::new();
        let mut fields = Vec::new();
        for part in parts {
            match part.as_rule() {
                Rule::angled if kind == CompositeKind::Class && parent.is_none() => {
                    parent = Some(self.ty(part)?);
                    fields.extend(parent);
                }
                Rule::angled | Rule::ty => interfaces.push(self.ty(part)?),
                Rule::field => fields.push(self.member(part)?),
                Rule::method => self.types.members.push((id, Parts::of(part).first().as_str())),
                _ => {}
            }
        }
        let members = fields.into_iter().map(|ty| Member { ty, offset: 0 }).collect();
        let composite = Composite { kind, parent, interfaces, members };
        let name = self.program.types.0[id.0].name.take();
        self.program.types.0[id.0] = Entry { name, ..lay_out(&self.program.types, composite) };
        Ok(())
    }

    /// A bit field is not packed: it is a narrow integer in bytes of its own.
    fn member(&mut self, field: Node<'i>) -> Result<TypeId> {
        let mut parts = Parts::of(field);
        parts.first();
        let width = parts.accept(&[Rule::integer]).as_ref().map(literals::width).transpose()?;
        let ty = self.ty(parts.first())?;
        Ok(match (width, self.program.types.prim(ty)) {
            (Some(bits @ 1..), Prim::Signed(_)) => self.intern(Type::Prim(Prim::Signed(bits))),
            (Some(bits @ 1..), Prim::Unsigned(_)) => self.intern(Type::Prim(Prim::Unsigned(bits))),
            _ => ty,
        })
    }

    pub(super) fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.types.structural.get(&ty) {
            return id;
        }
        let id = self.add_type(ty.clone());
        self.types.structural.insert(ty, id);
        id
    }

    fn add_type(&mut self, ty: Type) -> TypeId {
        let types = &mut self.program.types.0;
        let (size, alignment) = match ty {
            Type::Prim(prim) => (prim.size(), prim.size().min(WORD)),
            Type::Pointer(_) | Type::Function(..) => (WORD, WORD),
            Type::Array(element, length) => {
                let element = &types[element.0];
                (element.size.saturating_mul(length.unwrap_or(0)), element.alignment)
            }
            Type::Composite(_) | Type::Opaque => (OPAQUE_FIELDS * WORD, WORD),
        };
        types.push(Entry { ty, name: None, size, alignment, fields: 0 });
        TypeId(types.len() - 1)
    }

    /// What a pointer type points to. Any other type stands for itself.
    pub(super) fn pointee(&self, ty: TypeId) -> TypeId {
        if let Type::Pointer(target) = self.program.types[ty] { target } else { ty }
    }

    /// The type and the offset of a field, if the type has one with this id.
    pub(super) fn find_field(&self, mut ty: TypeId, mut id: i64) -> Option<(TypeId, i64)> {
        let types = &self.program.types;
        let mut offset: i64 = 0;
        // The bound stops at a composite that contains itself.
        for _ in 0..=types.0.len() {
            if id <= 0 {
                return (id == 0).then_some((ty, offset));
            }
            let member = types.composite(ty)?.members.iter().find(|member| {
                id -= 1;
                let inner = types.0[member.ty.0].fields;
                id <= inner || {
                    id -= inner;
                    false
                }
            })?;
            ty = member.ty;
            offset = offset.saturating_add(member.offset);
        }
        None
    }

    /// The bytes that are meant when field `id` of a `ty` is accessed as a `wanted`.
    pub(super) fn field(&self, ty: TypeId, id: i64, wanted: Prim) -> Field {
        let types = &self.program.types;
        let is_aggregate = |prim| matches!(prim, Prim::Aggregate(_));
        let Some((mut ty, offset)) = self.find_field(ty, id) else {
            return match types.prim(ty) {
                Prim::Void | Prim::Aggregate(_) => {
                    Field { offset: id.rem_euclid(OPAQUE_FIELDS) * WORD, prim: wanted }
                }
                prim => Field { offset: 0, prim },
            };
        };
        while let Type::Array(element, _) = &types[ty]
            && !is_aggregate(wanted)
        {
            ty = *element;
        }
        let prim = types.prim(ty);
        let untyped = prim == Prim::Void || is_aggregate(prim) && !is_aggregate(wanted);
        Field { offset, prim: if untyped { wanted } else { prim } }
    }
}

/// Gives each member the next offset that suits its alignment.
fn lay_out(types: &Types, mut composite: Composite) -> Entry {
    let round_up = |n: i64, alignment: i64| n.saturating_add(alignment - 1) / alignment * alignment;
    let mut size = 0;
    let mut alignment = 1;
    let mut fields = 0_i64;
    for member in &mut composite.members {
        let entry = &types.0[member.ty.0];
        if composite.kind != CompositeKind::Union {
            member.offset = round_up(size, entry.alignment);
        }
        size = size.max(member.offset.saturating_add(entry.size));
        alignment = alignment.max(entry.alignment);
        fields = fields.saturating_add(entry.fields).saturating_add(1);
    }
    let size = round_up(size, alignment);
    Entry { ty: Type::Composite(composite), name: None, size, alignment, fields }
}
