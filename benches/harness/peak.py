"""Each hot kernel's rate, as a share of what the core was measured to do beside it."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from .bench import DAY_S, STANDARD, Bench, Timer, cpu_seconds
from .letkf import Sample
from .tables import figure, show

BITS = {"avx512": 512, "avx2": 256}
# Floating-point operations, counted in the source. docs/performance.md itemises them.
FLOE_STEP, MODE_STEP = 2500, 60
# The terms of the LETKF's rational approximation that these spreads need.
TERMS = 12


class Work(NamedTuple):
    """A timer's parts are added with their signs; `amount` is the work in that sum."""

    amount: float
    parts: list[tuple[int, Timer]]


Setup = Callable[[Bench, str, ExitStack], Work]


def floe_step(bench: Bench, isa: str, stack: ExitStack) -> Work:
    """The forecast of 60 floes less that of one, which takes the ocean out."""
    many, one = (
        stack.enter_context(bench.kernel("floes", isa, STANDARD._replace(floes=floes)))
        for floes in (60, 1)
    )
    steps = 59 * STANDARD.members * DAY_S / one.arrays()["step_s"][0]
    return Work(FLOE_STEP * steps, [(1, many.run), (-1, one.run)])


def letkf(name: str) -> Setup:
    def setup(bench: Bench, isa: str, stack: ExitStack) -> Work:
        kernel = stack.enter_context(bench.kernel(name, isa))
        sample = Sample(kernel.arrays(), 256)
        p, n = np.array([len(picks) for picks in sample.picks]), sample.prior.shape[1]
        in_observation_space = 2 / 3 * p**3 + 3 * p**2 + 2 * p * n + 5 * TERMS * p
        in_ensemble_space = p * n**2 / 2 + 2 / 3 * n**3 + 2 * n**2 + 5 * TERMS * n
        multiply_adds = np.where(p < n, in_observation_space, in_ensemble_space).mean()
        return Work(2 * multiply_adds * sample.total, [(1, kernel.run)])

    return setup


def plain(name: str, amount: float, times: int) -> Setup:
    def setup(bench: Bench, isa: str, stack: ExitStack) -> Work:
        return Work(amount, [(1, stack.enter_context(bench.kernel(name, isa)).timer(times))])

    return setup


def transforms(side: int) -> float:
    """Five complex transforms of n points, at the customary 5 n log₂ n each."""
    return float(25 * side**2 * np.log2(side**2))


# The name, the bits of a number, and the work.
KERNELS: list[tuple[str, int, Setup]] = [
    ("Floe step", 32, floe_step),
    ("LETKF, observation space (36²)", 64, letkf("letkf")),
    ("LETKF, ensemble space (256²)", 64, letkf("letkf-dense")),
    ("QG step, 128²", 64, plain("qg", transforms(128), 32)),
    ("QG ensemble step, 64²", 32, plain("qg-ensemble", STANDARD.members * transforms(64), 4)),
    ("Mode step", 32, plain("modes", STANDARD.members * 444 * MODE_STEP, 100)),
]


def seconds_per_operation(bench: Bench, isa: str) -> float:
    """In double precision, at best."""
    done: list[float] = []
    name = f"multiply_adds_{BITS[isa]}"
    seconds = cpu_seconds(lambda: done.append(bench.call(name, 10**6, result=ctypes.c_double)))
    return seconds / done[0]


def arithmetic(bench: Bench, isa: str, bits: int, setup: Setup) -> str:
    with ExitStack() as stack:
        work = setup(bench, isa, stack)
        signs, timers = zip(*work.parts, strict=True)
        least, *times = bench.best(lambda: seconds_per_operation(bench, isa), *timers, repeats=5)
    rate, peak = work.amount / np.dot(signs, times), 64 / bits / least
    return f"{figure(rate / 1e9)} of {figure(peak / 1e9)} Gflop/s, {rate / peak:.0%}"


def bandwidth(bench: Bench, isa: str) -> str:
    """A step reads three spectra of each member and writes two."""
    modes = np.pi * (0.45 * 64) ** 2 / 2
    fifth = int(STANDARD.members * modes * 4)
    values = np.ones(5 * fifth, np.float32)
    with bench.kernel("qg-ensemble", isa) as kernel:
        ours_s, least_s = bench.best(
            kernel.timer(4),
            lambda: min(
                cpu_seconds(lambda: bench.call("stream", ctypes.c_size_t(fifth), values))
                for _ in range(4)
            ),
        )
    rate, peak = (figure(values.nbytes / seconds / 1e9) for seconds in (ours_s, least_s))
    return f"{rate} of {peak} GB/s, {least_s / ours_s:.0%}"


def show_shares(bench: Bench) -> None:
    isas = [isa for isa in bench.isas if isa in BITS]

    def rows() -> Iterator[list[str]]:
        for name, bits, setup in KERNELS:
            yield [name, f"f{bits}", *(arithmetic(bench, isa, bits, setup) for isa in isas)]
        yield ["QG ensemble step, 64², memory", "f32", *(bandwidth(bench, isa) for isa in isas)]

    names = {"avx512": "AVX-512", "avx2": "AVX2"}
    show(["Kernel", "Precision", *(names[isa] for isa in isas)], rows())
