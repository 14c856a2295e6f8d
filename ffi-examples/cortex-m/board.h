// The board: Arm's MPS2 with the AN500 Cortex-M7, as QEMU emulates it.

#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

// Set by link.ld.
extern uint8_t flash_start[], constants_start[], data_image[], flash_end[];
extern uint8_t stack_start[], stack_end[], data_start[], data_end[], free_start[], free_end[];

// Under `-icount shift=0` an instruction takes 1 ns, and the timer runs at 25 MHz.
enum { INSTRUCTIONS_PER_TICK = 40 };

// The ticks since reset. It wraps.
uint32_t board_ticks(void);

// Whether a loop of known length takes the ticks that INSTRUCTIONS_PER_TICK implies.
bool board_counts_instructions(void);

// The most bytes of stack in use at any time since reset.
uint32_t board_stack_peak(void);

#endif
