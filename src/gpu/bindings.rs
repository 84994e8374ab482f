//! Resources by the names that shaders give them.

use super::{Buffer, Image};

#[derive(Clone)]
pub enum Resource {
    Image(Image),
    Buffer(Buffer),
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

/// What shaders may use. Each dispatch takes the resources that its shader names, and no others.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(&'static str, Resource)>);

impl Bindings {
    /// Gives `name` a resource, in place of any that it had.
    pub fn set(&mut self, name: &'static str, resource: impl Into<Resource>) -> &mut Self {
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, resource.into()));
        self
    }

    /// A shader that writes what it also reads declares it twice, and adds `_out` to the name to write by.
    pub(super) fn get(&self, name: &str) -> Option<&Resource> {
        let name = name.strip_suffix("_out").unwrap_or(name);
        self.0.iter().find(|(known, _)| *known == name).map(|(_, resource)| resource)
    }
}
