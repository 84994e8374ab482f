//! The materials that shaders see: the world's, and then those of the scene's files.

use std::sync::Arc;

use farvox_world::{MaterialId, MaterialTable};

use crate::error::Result;
use crate::render::UserShader;
use crate::scene::{Scene, SceneFile};

pub struct Palette {
    of_world: Arc<MaterialTable>,
    /// The world's keep their ids in it. The world never sees this table.
    table: Arc<MaterialTable>,
    /// Each file, with the id in `table` for each of its own.
    files: Vec<(SceneFile, Vec<MaterialId>)>,
    /// The last shader that was asked about, with the ids of the materials that it names.
    named: Option<(UserShader, Vec<MaterialId>)>,
}

impl Palette {
    pub fn new(scene: &Scene) -> Result<Self> {
        let of_world = scene.world().materials();
        let mut palette =
            Self { table: Arc::clone(&of_world), of_world, files: Vec::new(), named: None };
        for file in scene.files() {
            if palette.ids_of(file).is_none() {
                let table = Arc::make_mut(&mut palette.table);
                let ids = file.0.materials.iter().map(|(id, _)| file.0.add_material(id, table));
                palette.files.push((file.clone(), ids.collect::<Result<_, _>>()?));
            }
        }
        Ok(palette)
    }

    /// Whether it is what `scene` needs. A file that has gone may have redefined materials of the world.
    pub fn suits(&self, scene: &Scene) -> bool {
        let is_there =
            |(own, _): &(SceneFile, _)| scene.files().any(|file| Arc::ptr_eq(&file.0, &own.0));
        Arc::ptr_eq(&self.of_world, &scene.world().materials())
            && scene.files().all(|file| self.ids_of(file).is_some())
            && self.files.iter().all(is_there)
    }

    /// Whether each file of `older` is still there, with the same ids.
    pub fn keeps_ids_of(&self, older: &Self) -> bool {
        older.files.iter().all(|(file, ids)| self.ids_of(file).is_some_and(|now| now == ids))
    }

    pub fn table(&self) -> &Arc<MaterialTable> {
        &self.table
    }

    /// The ids of the materials that `shader` names. They are kept, since finding them reads every name.
    pub fn named_by(&mut self, shader: &UserShader) -> Result<&[MaterialId]> {
        let named = match self.named.take().filter(|(last, _)| last == shader) {
            Some(named) => named,
            None => (shader.clone(), shader.material_ids(&self.table)?),
        };
        Ok(&self.named.insert(named).1)
    }

    /// The id on the GPU for one of `file`, or else of the world.
    pub fn id(&self, file: Option<&SceneFile>, id: MaterialId) -> MaterialId {
        file.and_then(|file| self.ids_of(file)).map_or(id, |ids| ids[usize::from(id.0)])
    }

    fn ids_of(&self, file: &SceneFile) -> Option<&[MaterialId]> {
        self.files.iter().find(|(own, _)| Arc::ptr_eq(&own.0, &file.0)).map(|(_, ids)| &ids[..])
    }
}
