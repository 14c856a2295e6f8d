//! Shields a call from the host's floating-point mode, and the host from the call's flags.
//!
//! Rust assumes rounding to nearest, gradual underflow and no traps. Worker threads are started
//! inside a call, so they inherit that mode and keep it.

/// Runs `body` in the default mode, then puts back the host's mode and exception flags.
#[inline(never)]
pub(super) fn with_default(body: &mut dyn FnMut()) {
    let host = register::read();
    register::write(register::DEFAULT);
    // The compiler must not see into the body, or it could move arithmetic across the switch.
    core::hint::black_box(body)();
    register::write(host);
}

/// MXCSR. Rust never uses the x87 unit here.
#[cfg(target_arch = "x86_64")]
mod register {
    use core::arch::asm;

    pub(super) const DEFAULT: u32 = 0x1f80;

    pub(super) fn read() -> u32 {
        let mut mode = 0_u32;
        // SAFETY: stores four bytes in `mode`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        mode
    }

    pub(super) fn write(mode: u32) {
        // SAFETY: the mode is the default, or the host's with no arithmetic left before returning.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

/// FPCR and FPSR.
#[cfg(target_arch = "aarch64")]
mod register {
    use core::arch::asm;

    pub(super) const DEFAULT: [u64; 2] = [0; 2];

    pub(super) fn read() -> [u64; 2] {
        let (mode, flags);
        // SAFETY: only reads two registers.
        unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) mode, out(reg) flags) };
        [mode, flags]
    }

    pub(super) fn write([mode, flags]: [u64; 2]) {
        // SAFETY: the mode is the default, or the host's with no arithmetic left before returning.
        unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) mode, in(reg) flags) };
    }
}

/// FPSCR.
#[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
mod register {
    use core::arch::asm;

    pub(super) const DEFAULT: u32 = 0;

    pub(super) fn read() -> u32 {
        let mode;
        // SAFETY: only reads a register.
        unsafe { asm!("vmrs {}, fpscr", out(reg) mode) };
        mode
    }

    pub(super) fn write(mode: u32) {
        // SAFETY: the mode is the default, or the host's with no arithmetic left before returning.
        unsafe { asm!("vmsr fpscr, {}", in(reg) mode) };
    }
}

/// Elsewhere the host must call in the default mode.
#[cfg(not(any(
    target_arch = "x86_64",
    target_arch = "aarch64",
    all(target_arch = "arm", target_abi = "eabihf")
)))]
mod register {
    pub(super) const DEFAULT: u32 = 0;

    pub(super) fn read() -> u32 {
        DEFAULT
    }

    pub(super) fn write(_: u32) {}
}
