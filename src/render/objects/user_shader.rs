//! A user's shader: which functions it has, and how it is fitted in among the engine's.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use farvox_world::internal::TextFile;
use farvox_world::{Error, MaterialTable};

use crate::gpu::{self, ShaderLibrary};

pub const MAX_NAMED_MATERIALS: usize = 256;
const MATERIAL_PREFIX: &str = "MATERIAL_";
const SURFACE: &str = "void user_surface(SurfacePoint point, inout SurfaceLook look)";
const DISTANCE: &str = "float user_distance(vec3 point, float time)";
/// Renaming a global of one of these names would rename the members of the interface too.
const MEMBERS: &str = "position normal uv material time voxel view footprint is_object \
                       object_position albedo emission roughness metalness";

pub struct UserShader {
    path: PathBuf,
    has_surface: bool,
    pub has_distance: bool,
    /// Each `MATERIAL_*` that it mentions, with the name of that material.
    pub materials: Vec<(String, String)>,
    /// Its functions, structs and constants, which are renamed so that they clash with nothing.
    globals: BTreeSet<String>,
    macros: BTreeSet<String>,
}

/// A word or a single sign, and its line.
type Token<'a> = (&'a str, usize);

impl UserShader {
    pub fn read(path: &Path, materials: &MaterialTable) -> anyhow::Result<Self> {
        let file = TextFile::read(path)?;
        let tokens = tokens(file.text());
        let (declared, macros) = declarations(&tokens);
        let has = |signature| has_function(&file, &tokens, &declared, signature);
        let (has_surface, has_distance) = (has(SURFACE)?, has(DISTANCE)?);

        let mut globals: BTreeSet<String> =
            declared.iter().map(|&index| tokens[index].0.to_owned()).collect();
        let mut named: Vec<(String, String)> = Vec::new();
        for &(word, line) in tokens.iter().filter(|(word, _)| word.starts_with(MATERIAL_PREFIX)) {
            if globals.contains(word)
                || macros.contains(word)
                || named.iter().any(|known| known.0 == word)
            {
                continue;
            }
            let Some((_, material)) =
                materials.iter().find(|(_, material)| macro_name(&material.name) == word)
            else {
                let known: Vec<String> =
                    materials.iter().map(|(_, material)| macro_name(&material.name)).collect();
                bail!(
                    "{}:{line}: {}",
                    file.name(),
                    Error::unknown("material", word, known.iter().map(String::as_str))
                );
            };
            named.push((word.to_owned(), material.name.clone()));
        }
        ensure!(
            named.len() <= MAX_NAMED_MATERIALS,
            "{}: a shader may name {MAX_NAMED_MATERIALS} materials",
            file.name()
        );
        globals.retain(|name| {
            !name.starts_with("user_") && !MEMBERS.split_whitespace().any(|member| member == name)
        });
        Ok(Self {
            path: path.to_owned(),
            has_surface,
            has_distance,
            materials: named,
            globals,
            macros,
        })
    }

    pub fn configure(&self, library: &mut ShaderLibrary) -> gpu::Result<()> {
        let materials = self.materials.iter().enumerate().map(|(index, (word, _))| {
            format!("#define {word} objects.named_materials[{}][{}]\n", index / 4, index % 4)
        });
        let renamed = self
            .globals
            .iter()
            .map(|name| format!("#define {name} own_{}\n", name.trim_start_matches('_')));
        let forgotten = self.globals.union(&self.macros).map(|name| format!("#undef {name}\n"));
        let include = "#include \"user_source.glsl\"\n".to_owned();
        // A mistake in the file may be what hides its functions, so the compiler speaks first.
        let complaint = (!self.has_surface && !self.has_distance)
            .then(|| format!("#line 1\n#error define {SURFACE} or {DISTANCE}\n"));
        let wrapper: String =
            materials.chain(renamed).chain([include]).chain(forgotten).chain(complaint).collect();
        library
            .switch("USER_SURFACE", self.has_surface || !self.has_distance)
            .switch("USER_DISTANCE", self.has_distance);
        library
            .insert("user_wrapper.glsl", &self.path.display().to_string(), &wrapper)
            .load("user_source.glsl", &self.path)
            .map(drop)
    }
}

fn macro_name(material: &str) -> String {
    let name = material.trim_start_matches('#').to_ascii_uppercase();
    MATERIAL_PREFIX.to_owned() + &name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// All but comments and spaces.
fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let end = match first {
            '/' if rest.starts_with("//") => rest.find('\n'),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map(|end| end + 4),
            _ if is_word_letter(first) => rest.find(|letter| !is_word_letter(letter)),
            _ => Some(first.len_utf8()),
        };
        let (token, after) = rest.split_at(end.unwrap_or(rest.len()));
        if !(first.is_whitespace() || first == '/' && token.len() > 1) {
            tokens.push((token, line));
        }
        (rest, line) = (after, line + token.matches('\n').count());
    }
    tokens
}

/// The indices of the names that are declared outside all brackets, and the macros that are defined.
fn declarations(tokens: &[Token<'_>]) -> (Vec<usize>, BTreeSet<String>) {
    let is_name = |word: &str| {
        word.starts_with(|letter: char| is_word_letter(letter) && !letter.is_ascii_digit())
    };
    let word = |index: usize| tokens.get(index).map_or("", |token| token.0);
    let (mut declared, mut macros) = (Vec::new(), BTreeSet::new());
    let (mut depth, mut directive_line) = (0, 0);
    for (index, &(token, line)) in tokens.iter().enumerate() {
        match token {
            "#" => {
                directive_line = line;
                macros.extend(
                    (word(index + 1) == "define" && is_name(word(index + 2)))
                        .then(|| word(index + 2).to_owned()),
                );
            }
            _ if line == directive_line => {}
            "(" | "{" | "[" => depth += 1,
            ")" | "}" | "]" => depth -= 1,
            _ if depth == 0 && index > 0 && is_name(token) => {
                let (before, before_line) = tokens[index - 1];
                let follows_type =
                    before_line != directive_line && (is_name(before) || before == ",");
                let is_array_type = word(index + 1) == "[" && before == "const";
                if follows_type
                    && !is_array_type
                    && ["(", "=", ";", ",", "{", "["].contains(&word(index + 1))
                {
                    declared.push(index);
                }
            }
            _ => {}
        }
    }
    (declared, macros)
}

/// Whether the file declares the function of `signature`. It is a mistake to give that other types,
/// which the compiler would blame on the engine's call.
fn has_function(
    file: &TextFile,
    all: &[Token<'_>],
    declared: &[usize],
    signature: &str,
) -> anyhow::Result<bool> {
    let wanted = tokens(signature);
    let Some(&index) = declared.iter().find(|&&index| all[index].0 == wanted[1].0) else {
        return Ok(false);
    };
    ensure!(
        types_of(&all[index - 1..]) == types_of(&wanted),
        "{}:{}: declare it as `{signature}`",
        file.name(),
        all[index].1
    );
    Ok(true)
}

/// The tokens of the signature that `tokens` start with, less its parameters' names.
fn types_of<'a>(tokens: &[Token<'a>]) -> Vec<&'a str> {
    let pairs =
        tokens.windows(2).map(|pair| (pair[0].0, pair[1].0)).take_while(|pair| pair.0 != ")");
    let kept =
        pairs.filter(|(word, next)| !["in", "const"].contains(word) && ![",", ")"].contains(next));
    kept.map(|(word, _)| word).collect()
}
