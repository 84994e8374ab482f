//! Resources by the names that shaders give them.

use super::{BoxTree, Buffer, Image};

#[derive(Clone)]
pub enum Resource {
    Image(Image),
    Buffer(Buffer),
    BoxTree(BoxTree),
}

impl From<&Image> for Resource {
    fn from(image: &Image) -> Self {
        Self::Image(image.clone())
    }
}

impl From<&Buffer> for Resource {
    fn from(buffer: &Buffer) -> Self {
        Self::Buffer(buffer.clone())
    }
}

impl From<&BoxTree> for Resource {
    fn from(tree: &BoxTree) -> Self {
        Self::BoxTree(tree.clone())
    }
}

/// The resources that shaders may use. Each dispatch takes only those that its shader names.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(&'static str, Resource)>);

impl Bindings {
    /// Binds a resource to `name`, replacing any earlier one.
    pub fn set(&mut self, name: &'static str, resource: impl Into<Resource>) -> &mut Self {
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, resource.into()));
        self
    }

    /// Looks up a resource. `name_out` means the same one as `name`, so that a shader can declare it once for
    /// reading and once for writing.
    pub(super) fn get(&self, name: &str) -> Option<&Resource> {
        let name = name.strip_suffix("_out").unwrap_or(name);
        self.0.iter().find(|(known, _)| *known == name).map(|(_, resource)| resource)
    }
}
