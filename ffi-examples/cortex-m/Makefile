# Builds nilas and the example for a Cortex-M7, and runs it under QEMU.
#
#   make run CASE=../../nilas-twin             after `rustup target add thumbv7em-none-eabihf`
#   make run CASE=../../nilas-twin DEBIAN=1    with Debian's rustc-web, which builds `core` too

ROOT := $(abspath ../..)
BUILD ?= $(ROOT)/target/cortex-m
SEED ?= 0
PYTHON ?= python3
QEMU ?= qemu-system-arm
OPT_LEVEL ?= z

ifdef DEBIAN
CARGO := RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo -Zbuild-std=core
else
CARGO ?= cargo
endif

TARGET := thumbv7em-none-eabihf
LIBRARY := $(BUILD)/$(TARGET)/release/libnilas.a
IMAGE := $(BUILD)/example.elf
SOURCES := board.c host.c main.c score.c
FLAGS := -mcpu=cortex-m7 -mthumb -mfloat-abi=hard -mfpu=fpv5-d16 -std=c11 -O2 -ffreestanding \
	-fno-math-errno -Wall -Wextra -Werror -I$(ROOT)/include
# Without the processor's name, double precision is done in software. Link-time optimisation drops
# the texts of panics, which the handler never reads.
RUST := RUSTFLAGS='-C target-cpu=cortex-m7' CARGO_PROFILE_RELEASE_OPT_LEVEL=$(OPT_LEVEL) \
	CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 CARGO_PROFILE_RELEASE_LTO=true \
	$(CARGO) rustc --locked --release --lib \
	--manifest-path $(ROOT)/Cargo.toml --target-dir $(BUILD) --target $(TARGET) --no-default-features

.PHONY: all featureless run FORCE
.DELETE_ON_ERROR:

all: $(IMAGE)

$(LIBRARY): FORCE
	$(RUST) --crate-type staticlib -F panic-handler

# The crate as a Rust program would take it. This is only a check, so it is not optimised.
featureless:
	$(RUST) -- -C opt-level=0

# There is no C library, and so no heap: libnilas.a brings memcpy and its kin.
$(IMAGE): $(SOURCES) $(wildcard *.h) link.ld $(LIBRARY)
	arm-none-eabi-gcc $(FLAGS) -nostdlib -T link.ld -Wl,--gc-sections,-z,noexecstack \
		$(SOURCES) $(LIBRARY) -o $@

# With -icount shift=0 each instruction takes 1 ns of the board's time.
run: $(IMAGE)
	$(PYTHON) convert.py $(or $(CASE),$(error name a folder with CASE=)) $(BUILD) --seed $(SEED)
	cd $(BUILD) && $(QEMU) -M mps2-an500 -icount shift=0 -display none -monitor none -serial none \
		-semihosting-config enable=on,target=native -kernel $(notdir $(IMAGE))
