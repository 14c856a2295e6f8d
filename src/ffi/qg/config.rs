//! The QG model's settings.

use crate::error::check;
use crate::ffi::call::run;
use crate::ffi::convert::Convert;
use crate::ffi::library::NILAS_ISA_AUTO;
use crate::ffi::records::read_sized;
use crate::ffi::status::{Checked, nilas_error};
use crate::qg::{Layer, QgConfig, QgEnsemble, QgParameters};
use bytemuck::{Pod, Zeroable};

/// Layer: the one under the ice.
pub const NILAS_LAYER_UPPER: i32 = 0;
/// Layer: the one on the sea floor.
pub const NILAS_LAYER_LOWER: i32 = 1;
codes!(Layer { NILAS_LAYER_UPPER => Layer::Upper, NILAS_LAYER_LOWER => Layer::Lower });

/// Kind of QG model: one ocean, stepped in double precision.
pub const NILAS_QG_F64: i32 = 0;
/// Kind of QG model: one ocean, stepped in single precision. Its arrays are still of double.
pub const NILAS_QG_F32: i32 = 1;
/// Kind of QG model: oceans stepped side by side, in single precision.
pub const NILAS_QG_ENSEMBLE: i32 = 2;
codes!(Kind {
    NILAS_QG_F64 => Kind::F64,
    NILAS_QG_F32 => Kind::F32,
    NILAS_QG_ENSEMBLE => Kind::Ensemble,
});

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    F64,
    F32,
    Ensemble,
}

/// The QG model's physical constants.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_qg_parameters {
    /// The deformation radius, m.
    pub deformation_radius: f64,
    /// The upper layer's depth over the lower's.
    pub depth_ratio: f64,
    /// The upper layer's background flow along x, m/s.
    pub upper_flow: f64,
    /// The same for the lower layer, m/s.
    pub lower_flow: f64,
    /// The quadratic drag on the upper layer, 1/m.
    pub surface_drag: f64,
    /// The linear drag on the lower layer, 1/s.
    pub bottom_drag: f64,
}

mirror!(QgParameters <=> nilas_qg_parameters {
    deformation_radius, depth_ratio, upper_flow, lower_flow, surface_drag, bottom_drag,
});

/// A QG model's grid, step and physics. Fill them with nilas_qg_config_default.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_qg_config {
    /// The size of this struct, bytes.
    pub struct_size: i64,
    /// NILAS_QG_F64 (the default), NILAS_QG_F32 or NILAS_QG_ENSEMBLE.
    pub kind: i64,
    /// The oceans of an ensemble, up to 65,536; otherwise 1.
    pub members: i64,
    /// The threads of an ensemble, the caller's included; otherwise 1.
    pub threads: i64,
    /// Grid points along x: even, 8 to 4,096, with no prime factor above 5.
    pub nx: i64,
    /// The same along y.
    pub ny: i64,
    /// The box's side along x, m.
    pub length_x: f64,
    /// The same along y, m.
    pub length_y: f64,
    /// The time step, s. It is stable while the flow crosses less than a quarter of a cell in one.
    pub step: f64,
    /// The physical constants.
    pub parameters: nilas_qg_parameters,
    /// 1 to damp small scales; 0 to cut them off, which conserves energy and enstrophy.
    pub filter: i64,
    /// A NILAS_ISA_ value.
    pub isa: i64,
}

mirror!(QgConfig <=> nilas_qg_config { nx, ny, length_x, length_y, step, parameters, filter, isa }
    only in C { struct_size: 0, kind: NILAS_QG_F64.into(), members: 1, threads: 1 });

/// A [`QgConfig`] with what Rust states in types and arguments.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) config: QgConfig,
    pub(super) kind: Kind,
    pub(super) members: usize,
    pub(super) threads: usize,
}

impl Settings {
    pub(super) unsafe fn read(config: *const nilas_qg_config) -> Checked<Self> {
        let given = read_sized("config", config, QgConfig::default().to_c())?;
        Ok(Self {
            config: QgConfig::from_c("config", given)?,
            kind: Kind::from_c("kind", given.kind)?,
            members: usize::from_c("members", given.members)?,
            threads: usize::from_c("threads", given.threads)?,
        })
    }

    pub(super) fn borrowed_bytes(&self) -> Checked<usize> {
        if self.kind != Kind::Ensemble {
            check::count("members of a single ocean", self.members, 1, 1)?;
            check::count("threads of a single ocean", self.threads, 1, 1)?;
        }
        Ok(match self.kind {
            Kind::F64 => self.config.workspace_bytes::<f64>(),
            Kind::F32 => self.config.workspace_bytes::<f32>(),
            Kind::Ensemble => QgEnsemble::workspace_bytes(&self.config, self.members, self.threads),
        }?)
    }
}

/// Fills `config` with the Beaufort Gyre under ice, on 128 by 128 points in a 200 km box.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_config_default(
    config: *mut nilas_qg_config,
    config_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let defaults = nilas_qg_config { isa: NILAS_ISA_AUTO.into(), ..QgConfig::default().to_c() };
        call.record("config", config, config_size)?.put_sized(defaults);
        Ok(())
    })
}
