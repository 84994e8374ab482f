//! glTF 2, as JSON or as GLB.
//!
//! The `gltf` crate gives the document's structure. Its readers of accessors and its checks are not
//! used, since both trust indices and counts, and panic on a damaged file.

mod accessor;
mod materials;
mod primitive;
mod scene;

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::{Index, Root, buffer};
use serde_json::Value;

use super::files::{Files, one_line, without_bom};
use super::model::Mesh;
use crate::bytes::{CUT_OFF, Cursor, Decoded};

const VERSION_1: &str = "it is glTF 1, and farvox reads glTF 2: export it again";

/// Those that may be required, besides every `KHR_materials_` one, which at worst changes a look.
const KNOWN_EXTENSIONS: [&str; 5] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

const DRACO: &str = "KHR_draco_mesh_compression";

struct Document<'a> {
    root: Root,
    /// A buffer that cannot be read is an error only if something needs it.
    buffers: Vec<Decoded<Cow<'a, [u8]>>>,
    files: &'a Files,
}

pub fn read(bytes: Vec<u8>, files: &Files) -> Decoded<Mesh> {
    let (json, mut binary) =
        if bytes.starts_with(b"glTF") { split(&bytes)? } else { (bytes[..].into(), None) };
    let root = parse(without_bom(&json))?;
    let buffers = root.buffers.iter().map(|buffer| match &buffer.uri {
        Some(uri) if uri.starts_with("data:") => decode_data(uri).map(Cow::Owned),
        Some(uri) => {
            let name = file_name(uri, files);
            let unread =
                |reason| format!("its buffer {} cannot be read: {reason}", one_line(&name));
            files.read(&name).map(Cow::Owned).map_err(unread)
        }
        None => binary.take().ok_or_else(|| "it is damaged: a buffer has no data".to_owned()),
    });
    scene::flatten(&Document { buffers: buffers.collect(), root, files })
}

type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

/// The JSON of a GLB file, and its buffer.
fn split(bytes: &[u8]) -> Decoded<Chunks<'_>> {
    const HEADER_BYTES: usize = 12;
    let mut header = Cursor(&bytes[4..]);
    let (version, length) = (header.count_le()?, header.count_le()?);
    if version == 1 {
        return Err(VERSION_1.to_owned());
    }
    let whole = bytes.get(..length).filter(|_| length >= HEADER_BYTES).ok_or(CUT_OFF)?;
    let glb = gltf::Glb::from_slice(whole).map_err(|error| format!("it is damaged: {error}"))?;
    Ok((glb.json, glb.bin))
}

fn parse(json: &[u8]) -> Decoded<Root> {
    let explain = |error: serde_json::Error| match error.is_eof() {
        true => CUT_OFF.to_owned(),
        false => format!("it is damaged, or not glTF: {}", one_line(&error.to_string())),
    };
    let mut value: Value = serde_json::from_slice(json).map_err(explain)?;
    let version = value["asset"]["version"].to_string();
    if version.trim_matches('"').starts_with('1') || value["meshes"].is_object() {
        return Err(VERSION_1.to_owned());
    }
    let required = value["extensionsRequired"].as_array().into_iter().flatten();
    let is_known =
        |name: &&str| name.starts_with("KHR_materials_") || KNOWN_EXTENSIONS.contains(name);
    if let Some(name) = required.filter_map(Value::as_str).find(|name| !is_known(name)) {
        return Err(refusal(name));
    }

    // The crate refuses valid forms of things that are of no use here.
    remove_extras(&mut value);
    if let Some(root) = value.as_object_mut() {
        root.retain(|key, _| !matches!(key.as_str(), "animations" | "cameras" | "extensions"));
        let scenes = root.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
        for scene in scenes.filter_map(Value::as_object_mut) {
            scene.entry("nodes").or_insert(Value::Array(Vec::new()));
        }
    }
    serde_json::from_value(value).map_err(explain)
}

/// `serde_json` bounds the depth of what it parses, and so of this.
fn remove_extras(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(remove_extras),
        Value::Object(members) => {
            members.remove("extras");
            members.values_mut().for_each(remove_extras);
        }
        _ => {}
    }
}

fn refusal(extension: &str) -> String {
    let what = match extension {
        DRACO => "Draco compression",
        "EXT_meshopt_compression" | "KHR_meshopt_compression" => "meshopt compression",
        "KHR_texture_basisu" => "KTX2 textures",
        _ => "an extension",
    };
    let extension = one_line(extension);
    format!("it needs {what} ({extension}), which farvox does not read: export it without")
}

/// The bytes of a `data:` URI.
fn decode_data(uri: &str) -> Decoded<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let damaged = || "it is damaged: a data: URI is not valid base64".to_owned();
    let (kind, data) = uri.split_once(',').ok_or_else(damaged)?;
    let data: Cow<'_, [u8]> = percent_encoding::percent_decode_str(data).into();
    if kind.ends_with(";base64") {
        BASE64.decode(data).map_err(|_| damaged())
    } else {
        Ok(data.into())
    }
}

/// The name in a URI. Some exporters do not encode it, so a per cent sign may stand for itself.
fn file_name(uri: &str, files: &Files) -> String {
    let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let is_literal = decoded != uri && files.find(&decoded).is_none() && files.find(uri).is_some();
    if is_literal { uri.to_owned() } else { decoded.into_owned() }
}

/// The item that an index in the file names. `kind` is what to call it if there is none.
fn item<'a, T>(items: &'a [T], index: Index<T>, kind: &str) -> Decoded<&'a T> {
    items.get(index.value()).ok_or_else(|| format!("it is damaged: it has no {kind} {index}"))
}

impl Document<'_> {
    /// The bytes of a buffer view, and its stride if it has one.
    fn view(&self, index: Index<buffer::View>) -> Decoded<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        item(&self.root.buffers, view.buffer, "buffer")?;
        let buffer = self.buffers[view.buffer.value()].as_ref().map_err(String::clone)?;
        let mut bytes = Cursor(buffer);
        bytes.take(view.byte_offset.map_or(0, |offset| size(offset.0)))?;
        let stride = view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0);
        Ok((bytes.take(size(view.byte_length.0))?, stride))
    }
}

fn size(number: u64) -> usize {
    number.try_into().unwrap_or(usize::MAX)
}
