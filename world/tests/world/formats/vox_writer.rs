//! Builds `.vox` files chunk by chunk.

pub type Dictionary<'a> = &'a [(&'a str, &'a str)];

/// The chunks inside MAIN.
#[derive(Clone, Default)]
pub struct Vox(Vec<u8>);

pub fn ints(numbers: &[i32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn dictionary(entries: Dictionary<'_>) -> Vec<u8> {
    let text = |text: &str| [ints(&[text.len() as i32]), text.into()].concat();
    let pairs = entries.iter().flat_map(|(key, value)| [text(key), text(value)].concat());
    ints(&[entries.len() as i32]).into_iter().chain(pairs).collect()
}

impl Vox {
    pub fn chunk(mut self, id: &str, parts: &[Vec<u8>]) -> Self {
        let content = parts.concat();
        self.0.extend([id.into(), ints(&[content.len() as i32, 0]), content].concat());
        self
    }

    pub fn model(self, size: [i32; 3], voxels: &[[u8; 4]]) -> Self {
        self.chunk("SIZE", &[ints(&size)])
            .chunk("XYZI", &[ints(&[voxels.len() as i32]), voxels.concat()])
    }

    /// A model as Teardown compresses it, from a colour index for each cell.
    pub fn compressed(self, size: [i32; 3], cells: &[u8]) -> Self {
        let packed = super::anvil_writer::compress(super::anvil_writer::ZLIB, cells);
        self.chunk("SIZE", &[ints(&size)]).chunk("TDCZ", &[ints(&size), packed])
    }

    /// A model of one voxel.
    pub fn dot(self, colour: u8) -> Self {
        self.model([1; 3], &[[0, 0, 0, colour]])
    }

    /// A palette in which colour index `i` is `#ii0000`.
    pub fn reds(self) -> Self {
        self.chunk("RGBA", &[(1..=256).flat_map(|index| [index as u8, 0, 0, 255]).collect()])
    }

    pub fn transform(
        self,
        [id, child, layer]: [i32; 3],
        attributes: Dictionary<'_>,
        keyframes: &[Dictionary<'_>],
    ) -> Self {
        let middle = ints(&[child, -1, layer, keyframes.len() as i32]);
        let keyframes = keyframes.iter().flat_map(|keyframe| dictionary(keyframe)).collect();
        self.chunk("nTRN", &[ints(&[id]), dictionary(attributes), middle, keyframes])
    }

    pub fn group(self, id: i32, children: &[i32]) -> Self {
        self.chunk("nGRP", &[ints(&[id, 0, children.len() as i32]), ints(children)])
    }

    /// Each model with the frame from which it shows.
    pub fn shape(self, id: i32, models: &[(i32, &str)]) -> Self {
        let keys =
            models.iter().map(|&(model, frame)| [ints(&[model]), dictionary(&[("_f", frame)])]);
        self.chunk(
            "nSHP",
            &[ints(&[id, 0, models.len() as i32]), keys.flatten().flatten().collect()],
        )
    }

    /// Nodes `id` and `id + 1`, which place a model.
    pub fn instance(self, id: i32, model: i32, keyframe: Dictionary<'_>) -> Self {
        self.transform([id, id + 1, -1], &[], &[keyframe]).shape(id + 1, &[(model, "0")])
    }

    /// A MATL or LAYR chunk.
    pub fn properties(self, chunk: &str, id: i32, entries: Dictionary<'_>) -> Self {
        self.chunk(chunk, &[ints(&[id]), dictionary(entries)])
    }

    pub fn file(&self, version: i32) -> Vec<u8> {
        let main = ints(&[0, self.0.len() as i32]);
        [b"VOX ".into(), ints(&[version]), b"MAIN".into(), main, self.0.clone()].concat()
    }
}
