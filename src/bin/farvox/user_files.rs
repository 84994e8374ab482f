//! The files of the user's own that a picture is made from.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::bail;
use farvox::glam::DVec3;
use farvox::scene::SceneFile;
use farvox::world::{ResourcePack, World};
use farvox::{EngineShaders, Kernel, Settings, UserShader};

/// The side of the box that a distance function is drawn in where no scene places it.
const LONE_FIELD_SIDE: f64 = 32.0;

/// What `--kernel` names.
#[derive(Clone, Debug)]
pub enum KernelChoice {
    BuiltIn(Kernel),
    File(PathBuf),
}

impl KernelChoice {
    pub fn load(&self) -> farvox::Result<Kernel> {
        match self {
            Self::BuiltIn(kernel) => Ok(kernel.clone()),
            Self::File(path) => Kernel::load(path),
        }
    }

    pub fn path(&self) -> Option<&PathBuf> {
        if let Self::File(path) = self { Some(path) } else { None }
    }
}

impl FromStr for KernelChoice {
    type Err = farvox::Error;

    fn from_str(name: &str) -> farvox::Result<Self> {
        match Path::new(name).extension() {
            Some(extension) if extension.eq_ignore_ascii_case("glsl") => {
                Ok(Self::File(name.into()))
            }
            _ => name.parse().map(Self::BuiltIn),
        }
    }
}

/// Where the looks of Minecraft's blocks come from.
#[derive(Clone, Debug)]
pub struct PackChoice {
    pub paths: Vec<PathBuf>,
    pub uses_game_assets: bool,
}

impl PackChoice {
    /// The packs that were given, and after them the game's own files if `world` is a save among them.
    pub fn open(&self, world: Option<&Path>) -> anyhow::Result<Option<ResourcePack>> {
        let save = world.filter(|_| self.uses_game_assets);
        let of_game = save.map(ResourcePack::paths_for_save).unwrap_or_default();
        if let [client, mods @ ..] = &of_game[..] {
            let mods = if mods.is_empty() { "" } else { " and the game's mods" };
            tracing::info!(
                "blocks look as in {}{mods}: --no-game-assets leaves that out",
                client.display()
            );
        }
        let paths = [&self.paths[..], &of_game].concat();
        Ok((!paths.is_empty()).then(|| ResourcePack::open(paths)).transpose()?)
    }
}

/// Where the files are.
#[derive(Clone, Debug)]
pub struct UserPaths {
    pub kernel: KernelChoice,
    pub scene: Option<PathBuf>,
    pub shader: Option<PathBuf>,
    pub shader_folder: Option<PathBuf>,
}

/// What they held when they were read.
pub struct UserFiles {
    pub kernel: Kernel,
    shader: Option<UserShader>,
    engine_shaders: Option<EngineShaders>,
    /// The scene file, and a field for a distance function that it does not place.
    pub scenes: Vec<SceneFile>,
    /// What the user should know of them.
    pub notice: Option<String>,
}

impl UserPaths {
    pub fn all(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.scene, &self.shader, &self.shader_folder]
            .into_iter()
            .flatten()
            .chain(self.kernel.path())
    }

    /// A distance function that no scene places is shown at `lone_field`.
    pub fn read(&self, world: &World, lone_field: DVec3) -> anyhow::Result<UserFiles> {
        let scene = self.scene.as_ref().map(|path| SceneFile::load(path, world)).transpose()?;
        let shader = self.shader.as_ref().map(UserShader::load).transpose()?;
        let is_empty = scene.as_ref().is_some_and(SceneFile::is_empty);
        let notice = self.scene.as_ref().filter(|_| is_empty).map(|path| {
            format!("the scene {} is empty: give it an [[object]] or a [[light]]", path.display())
        });
        let has_function = shader.as_ref().is_some_and(UserShader::has_distance_function);
        let lone = match (scene.as_ref().and_then(SceneFile::custom_field), has_function) {
            (Some(place), false) => bail!("{place} needs a --shader that defines `user_distance`"),
            (None, true) => {
                let DVec3 { x, y, z } = lone_field;
                let sdf = format!("{{ custom = {{ size = {LONE_FIELD_SIDE} }} }}");
                let text = format!("[[object]]\nsdf = {sdf}\nposition = [{x:?}, {y:?}, {z:?}]");
                Some(SceneFile::parse(&text, world)?)
            }
            _ => None,
        };
        Ok(UserFiles {
            kernel: self.kernel.load()?,
            shader,
            engine_shaders: self.shader_folder.as_ref().map(EngineShaders::load).transpose()?,
            scenes: scene.into_iter().chain(lone).collect(),
            notice,
        })
    }
}

/// A place for a distance function that no scene places: in the world's own view, or else the origin.
pub fn lone_field_position(world: &World) -> DVec3 {
    world.viewpoint().map_or(DVec3::ZERO, |view| {
        view.position + 1.5 * LONE_FIELD_SIDE * (view.look_at - view.position).normalize_or_zero()
    })
}

impl UserFiles {
    /// Sets all that they decide but the kernel, which the window lets the user switch.
    pub fn set_shaders(&self, settings: &mut Settings) {
        settings.shader.clone_from(&self.shader);
        settings.engine_shaders.clone_from(&self.engine_shaders);
    }

    /// The model files that the scene was made from.
    pub fn model_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.scenes.iter().flat_map(SceneFile::model_files)
    }
}
