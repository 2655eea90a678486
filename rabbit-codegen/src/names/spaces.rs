//! The namespaces that names are given out from.

use crate::rust::Names;

pub struct Namespaces {
    pub items: Names,
    /// Those of the context.
    pub methods: Names,
    pub(super) fields: Names,
}
