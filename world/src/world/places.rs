//! The places of a world that have a meaning: where to start, bookmarks and villages.

use glam::DVec2;

use super::World;
use crate::coords::{Bookmark, Viewpoint};
use crate::error::{Error, Result};

/// Finding a village takes many samples of the land, so no wider area than this many metres is searched.
const MAX_VILLAGE_SEARCH: f64 = 65_536.0;

impl World {
    /// Where to start looking: what [`World::set_viewpoint`] was last given, in this run or before a
    /// save, else a fine view of the terrain. With `None`, frame
    /// [`World::bounds`].
    pub fn viewpoint(&self) -> Option<Viewpoint> {
        let last = self.store.properties(|properties| properties.state.viewpoint);
        last.or_else(|| self.terrain.uncached.viewpoint())
    }

    /// Sets the camera that the next save keeps. One that is not finite, or is outside the world's
    /// limits, is ignored.
    pub fn set_viewpoint(&self, viewpoint: Viewpoint) {
        let Viewpoint { position, look_at } = viewpoint;
        if look_at.is_finite() && self.voxel_size().is_within_limits(position) {
            self.store.change_properties(|properties| properties.state.viewpoint = Some(viewpoint));
        }
    }

    /// Its bookmarks, in the order in which they were given.
    pub fn bookmarks(&self) -> Vec<Bookmark> {
        self.store.properties(|properties| properties.state.bookmarks.clone())
    }

    /// Replaces its bookmarks. That is an unsaved edit, but no step of undo.
    ///
    /// It fails, and changes nothing, for a bookmark outside the world or past the limits in [`Bookmark`].
    pub fn set_bookmarks(&self, bookmarks: Vec<Bookmark>) -> Result<()> {
        if bookmarks.len() > Bookmark::MAX_COUNT {
            let most = Bookmark::MAX_COUNT;
            return Err(Error::Invalid(format!("a world holds at most {most} bookmarks")));
        }
        for Bookmark { name, viewpoint: Viewpoint { position, look_at } } in &bookmarks {
            if name.chars().count() > Bookmark::MAX_NAME_LENGTH {
                let most = Bookmark::MAX_NAME_LENGTH;
                return Err(Error::Invalid(format!(
                    "a bookmark's name has at most {most} characters"
                )));
            } else if !(look_at.is_finite() && self.voxel_size().is_within_limits(*position)) {
                return Err(Error::Invalid(format!(
                    "the bookmark \"{name}\" is outside the world"
                )));
            }
        }
        if bookmarks != self.bookmarks() {
            self.store.edit_properties(|properties| properties.state.bookmarks = bookmarks);
        }
        Ok(())
    }

    /// The middles of the terrain's villages between two corners. All count X and Z in metres.
    ///
    /// It fails for an area over 65,536 m wide.
    pub fn villages(&self, corners: [DVec2; 2]) -> Result<Vec<DVec2>> {
        let [min, max] = self.area_within_limits(corners)?;
        if (max - min).max_element() > MAX_VILLAGE_SEARCH {
            return Err(Error::Invalid(format!(
                "villages are found in an area up to {MAX_VILLAGE_SEARCH} m wide"
            )));
        }
        let mut villages = self.terrain.uncached.villages([min, max]);
        villages.retain(|middle| middle.cmpge(min).all() && middle.cmple(max).all());
        Ok(villages)
    }

    /// The least and the greatest corner of an area, moved in to the world's limits.
    pub(super) fn area_within_limits(&self, [a, b]: [DVec2; 2]) -> Result<[DVec2; 2]> {
        if !(a.is_finite() && b.is_finite()) {
            return Err(Error::Invalid(format!("there is no area between {a} and {b}")));
        }
        let reach = DVec2::splat(self.voxel_size().corners(self.voxel_size().limits())[1].x);
        Ok([a.min(b), a.max(b)].map(|corner| corner.clamp(-reach, reach)))
    }
}
