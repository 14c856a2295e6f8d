//! What a bare-metal static library does on a panic, which only a bug in nilas can cause.

/// Nothing can unwind here, so the fault goes to the host's own handler or watchdog.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        #[cfg(any(target_arch = "arm", target_arch = "aarch64"))]
        // SAFETY: an undefined instruction raises a fault and touches nothing.
        unsafe {
            core::arch::asm!("udf #0", options(nomem, nostack));
        }
        core::hint::spin_loop();
    }
}
