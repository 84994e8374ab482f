//! SPIR-V kept on disk between runs. A cache that is missing, damaged or unwritable only costs time.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

/// A file holds the SPIR-V, then the checksum of it.
pub struct CacheEntry(Option<PathBuf>);

impl CacheEntry {
    pub fn new(key: u128) -> Self {
        Self(dirs::cache_dir().map(|folder| folder.join(format!("farvox/shaders/{key:032x}.spv"))))
    }

    pub fn load(&self) -> Option<Vec<u32>> {
        let bytes = fs::read(self.0.as_ref()?).ok()?;
        let (spirv, checksum) = bytes.split_last_chunk()?;
        let words = spirv.as_chunks().0.iter().copied().map(u32::from_ne_bytes);
        (xxh3_64(spirv) == u64::from_le_bytes(*checksum)).then(|| words.collect())
    }

    pub fn store(&self, spirv: &[u32]) {
        if let Err(error) = self.try_store(bytemuck::cast_slice(spirv)) {
            tracing::debug!("cannot write the shader cache: {error}");
        }
    }

    fn try_store(&self, spirv: &[u8]) -> io::Result<()> {
        let path = self.0.as_ref().ok_or(io::ErrorKind::NotFound)?;
        let folder = path.parent().ok_or(io::ErrorKind::NotFound)?;
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(spirv)?;
        file.write_all(&xxh3_64(spirv).to_le_bytes())?;
        file.persist(path)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_or_unwritable_entry_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("entry.spv");
        let entry = CacheEntry(Some(path.clone()));
        entry.store(&[1, 2, 3]);
        assert_eq!(entry.load(), Some(vec![1, 2, 3]));

        let whole = fs::read(&path).unwrap();
        for damaged in [&whole[..0], &whole[..15], &whole[4..]] {
            fs::write(&path, damaged).unwrap();
            assert_eq!(entry.load(), None);
        }

        let under_a_file = CacheEntry(Some(path.join("entry.spv")));
        under_a_file.store(&[1]);
        assert_eq!(under_a_file.load(), None);
    }
}
