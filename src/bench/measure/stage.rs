//! A scene loaded on the GPU, and the check of a kernel's hits against the CPU reference.

use std::sync::{Mutex, PoisonError};

use farvox_world::{Hit, MaterialTable};
use glam::UVec2;
use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

use super::boxes::SceneBoxes;
use super::reference::{Reference, Runs};
use super::tracer::{BenchSample, HitImages, HitTexel, PoseView, Tracer, Voxels};
use super::variant::Rays;
use crate::bench::scenes::{BenchScene, Pose};
use crate::gpu::{self, Commands, Gpu, GpuError};
use crate::render::{ProbeHit, ProbeRay};
use crate::stream::{ExactGrid, MAX_STEPS};

/// About this many pixels of a scene are checked, over all its poses.
const SAMPLES: u32 = 48_000;
/// Longer than any ray through a grid, and far from overflow.
const LONGEST_RAY: f64 = 1e7;

/// All that the kernels share while they are checked and timed on one scene.
pub struct Stage {
    pub exact: ExactGrid,
    pub views: Vec<PoseView>,
    /// A hash of every voxel and every pose.
    pub checksum: String,
    /// The images that timed frames write to.
    pub hits: HitImages,
    /// The boxes for `ray-query` once they have been asked for, or why there are none.
    boxes: Option<Result<SceneBoxes, String>>,
    reference: Reference,
    /// The reference's hits for each list of rays so far, reused for every kernel that is given the same
    /// rays.
    answers: Vec<(Vec<ProbeRay>, Vec<Option<Hit>>)>,
}

/// How a kernel did on one pose.
pub struct Check {
    /// For each pixel, the steps of its ray, if it has one. Only the first pose keeps them, for its heat map.
    pub steps: Vec<Option<u32>>,
    pub rays: usize,
    pub total_steps: f64,
    /// The rays that had not ended at the most steps that one may take.
    pub capped_rays: usize,
    pub checked: usize,
    pub wrong: usize,
    /// A description of the first ray that was wrong.
    pub example: Option<String>,
}

fn reach(scene: &BenchScene) -> f32 {
    scene.region.radius.min(LONGEST_RAY) as f32
}

pub fn hash_poses(scene: &BenchScene, hasher: &mut Xxh3) {
    for Pose { camera, .. } in &scene.poses {
        hasher.update(bytemuck::cast_slice(&[camera.position(), camera.forward()]));
        hasher.update(bytemuck::cast_slice(&[camera.fov_degrees(), reach(scene).into()]));
    }
}

impl Stage {
    pub fn new(
        gpu: &Gpu,
        scene: &BenchScene,
        size: UVec2,
        budget_bytes: u64,
    ) -> anyhow::Result<Self> {
        let hits = HitImages::new(gpu, size)?;
        let reference = Mutex::new(Reference::default());
        let source = |key| {
            let chunk = (scene.source)(key)?;
            if let Some(runs) = Runs::new(&chunk) {
                reference.lock().unwrap_or_else(PoisonError::into_inner).insert(key, runs);
            }
            Ok(chunk)
        };
        let materials = MaterialTable::built_in();
        let exact = match scene.rings {
            Some(rings) => ExactGrid::load_rings(gpu, source, rings, budget_bytes),
            None => {
                ExactGrid::load(gpu, source, &materials, scene.region, budget_bytes, &|_, _| {})
            }
        }?;
        let reference = reference.into_inner().unwrap_or_else(PoisonError::into_inner);

        // A stride that shares no factor with the width visits every column.
        let least_stride = (size.element_product() / (SAMPLES / scene.poses.len() as u32)).max(1);
        let is_coprime = |stride: &u32| {
            (2..=*stride).all(|n| !stride.is_multiple_of(n) || !size.x.is_multiple_of(n))
        };
        let sample_stride = (least_stride..).find(is_coprime).unwrap_or(1);
        let view = |pose: &Pose| PoseView::new(gpu, pose.camera, size, reach(scene), sample_stride);
        let views = scene.poses.iter().map(view).collect::<anyhow::Result<_>>()?;
        let mut hasher = Xxh3::new();
        reference.hash(&mut hasher);
        hash_poses(scene, &mut hasher);
        let checksum = format!("{:016x}", hasher.digest());
        Ok(Self { exact, views, checksum, hits, boxes: None, reference, answers: Vec::new() })
    }

    pub fn voxels(&self) -> Voxels<'_> {
        Voxels { grid: &self.exact.grid, boxes: self.boxes.iter().flatten().next() }
    }

    /// Builds the boxes for `ray-query`, unless that has been tried already.
    pub fn boxes(&mut self, gpu: &Gpu) -> gpu::Result<&SceneBoxes> {
        let boxes = match self.boxes.take() {
            Some(known) => known,
            None => match SceneBoxes::build(gpu, &self.reference, &self.exact.grid) {
                Err(GpuError::Unsupported(reason)) => Err(reason),
                Err(GpuError::OutOfMemory) => {
                    Err("the GPU has no memory left for its boxes".into())
                }
                built => Ok(built?),
            },
        };
        self.boxes.insert(boxes).as_ref().map_err(|reason| GpuError::Unsupported(reason.clone()))
    }

    /// Traces the primary rays of each pose, for the other kinds to start from, and returns the hits.
    pub fn find_surfaces(
        &self,
        commands: &mut Commands,
        primary: &Tracer,
    ) -> gpu::Result<Vec<Vec<HitTexel>>> {
        let trace = |view: &PoseView| {
            primary.time(commands, self.voxels(), view, &view.surfaces)?;
            view.surfaces.read(commands)
        };
        self.views.iter().map(trace).collect()
    }

    /// The milliseconds that each pose takes.
    pub fn time_poses(&self, commands: &mut Commands, tracer: &Tracer) -> gpu::Result<Vec<f64>> {
        let time = |view| tracer.time(commands, self.voxels(), view, &self.hits);
        self.views.iter().map(time).collect()
    }

    /// Compares the output of the timed shader itself with the reference. The counting run supplies only what
    /// that shader does not store: the rays, their steps and the voxels that they hit.
    pub fn check(
        &mut self,
        commands: &mut Commands,
        tracer: &Tracer,
        rays: Rays,
        pose: usize,
    ) -> gpu::Result<Check> {
        let (voxels, view) = (self.voxels(), &self.views[pose]);
        let inspection = tracer.inspect(commands, voxels, view, &self.hits)?;
        tracer.time(commands, voxels, view, &self.hits)?;
        let timed = self.hits.read(commands)?;

        let pixels = (0..inspection.steps.len()).step_by(view.constants.sample_stride as usize);
        let (sampled, found): (Vec<ProbeRay>, Vec<ProbeHit>) = pixels
            .zip(inspection.samples)
            .filter(|&(pixel, _)| inspection.steps[pixel].is_some())
            .map(|(pixel, BenchSample { ray, hit })| {
                let [t, surface] = timed[pixel];
                let (material, face) = (surface & 0xffff, surface >> 16);
                (ray, ProbeHit { t: f32::from_bits(t), material, face, ..hit })
            })
            .unzip();
        let anchor = view.anchor;
        let known = self.answers.iter().position(|(known, _)| *known == sampled);
        let known = known.unwrap_or_else(|| {
            let answers = sampled.par_iter().map(|ray| self.reference.cast(ray.in_world(anchor)));
            let answers = answers.collect();
            self.answers.push((sampled, answers));
            self.answers.len() - 1
        });
        let (sampled, answers) = &self.answers[known];

        let is_wrong = |&index: &usize| match rays {
            Rays::Shadow => (found[index].material != 0) != answers[index].is_some(),
            _ => !found[index].agrees_with(answers[index], anchor),
        };
        let wrong: Vec<usize> = (0..found.len()).filter(is_wrong).collect();
        let example = wrong.first().map(|&index| {
            let (ray, hit) = (sampled[index].in_world(anchor), found[index]);
            let outcome = |voxel: Option<glam::IVec3>| {
                voxel.map_or("misses".to_owned(), |voxel| format!("hits {voxel}"))
            };
            format!(
                "from {:.3} along {:.6} the kernel {} and the reference {}",
                ray.origin,
                ray.direction,
                outcome((hit.material != 0).then_some(anchor + hit.voxel)),
                outcome(answers[index].map(|hit| hit.voxel)),
            )
        });
        let steps = || inspection.steps.iter().flatten().copied();
        Ok(Check {
            rays: steps().count(),
            total_steps: steps().map(f64::from).sum(),
            capped_rays: steps().filter(|&steps| steps >= MAX_STEPS).count(),
            steps: if pose == 0 { inspection.steps } else { Vec::new() },
            checked: found.len(),
            wrong: wrong.len(),
            example,
        })
    }
}
