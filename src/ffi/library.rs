//! What this build of the library is, and what the processor can run.

use super::call::run;
use super::convert::{Convert, unknown};
use super::status::{Checked, nilas_error};
use crate::Isa;
use bytemuck::{Pod, Zeroable};

/// The version of this interface. It changes only if old programs would stop working.
pub const NILAS_ABI_VERSION: i32 = 1;

/// Instruction set: the widest that the processor runs. One that it lacks is NILAS_UNSUPPORTED.
pub const NILAS_ISA_AUTO: i32 = 0;
/// Instruction set: one lane, on any processor.
pub const NILAS_ISA_SCALAR: i32 = 1;
/// Instruction set: 128-bit vectors on aarch64.
pub const NILAS_ISA_NEON: i32 = 2;
/// Instruction set: 256-bit vectors with fused multiply-add on x86-64.
pub const NILAS_ISA_AVX2: i32 = 3;
/// Instruction set: 512-bit vectors on x86-64.
pub const NILAS_ISA_AVX512: i32 = 4;

impl Convert for Isa {
    type C = i64;

    fn to_c(self) -> i64 {
        i64::from(match self {
            Self::Scalar => NILAS_ISA_SCALAR,
            Self::Neon => NILAS_ISA_NEON,
            Self::Avx2 => NILAS_ISA_AVX2,
            Self::Avx512 => NILAS_ISA_AVX512,
        })
    }

    fn from_c(name: &'static str, code: i64) -> Checked<Self> {
        match i32::try_from(code) {
            Ok(NILAS_ISA_AUTO) => Ok(Self::detect()),
            Ok(NILAS_ISA_SCALAR) => Ok(Self::Scalar),
            Ok(NILAS_ISA_NEON) => Ok(Self::Neon),
            Ok(NILAS_ISA_AVX2) => Ok(Self::Avx2),
            Ok(NILAS_ISA_AVX512) => Ok(Self::Avx512),
            _ => Err(unknown(name, code).naming(" the NILAS_ISA_ values")),
        }
    }
}

/// The library that is linked.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_library {
    /// Its NILAS_ABI_VERSION.
    pub abi_version: i64,
    /// Its release: major, minor and patch.
    pub release: [i64; 3],
    /// The NILAS_ISA_ value that NILAS_ISA_AUTO means here.
    pub isa: i64,
    /// 1 if it has threads and the create calls; 0 in a bare-metal build.
    pub is_hosted: i64,
}

/// Gives the version and the abilities of the library that is linked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_library_describe(
    library: *mut nilas_library,
    library_size: i64,
    error: *mut nilas_error,
) -> i32 {
    const RELEASE: [&str; 3] = [
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    ];
    run(error, |call| {
        call.record("library", library, library_size)?.put(nilas_library {
            abi_version: NILAS_ABI_VERSION.into(),
            release: RELEASE.map(|number| number.parse().unwrap_or(0)),
            isa: Isa::detect().to_c(),
            is_hosted: cfg!(feature = "std").into(),
        });
        Ok(())
    })
}
