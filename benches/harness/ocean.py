"""The QG steps against pyqg and C on FFTW, and the mode step against NumPy."""

import ctypes
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from .bench import STANDARD, Array, Bench, Row, agree, cpu_seconds, rms

MODEL = Path(__file__).parents[2] / "src/modes/model/ocean.model"
# The peers start with an Euler step, and keep the few modes that the filter all but removes.
QG_LIMIT = 5e-3


def qg_agreement(peer: str, start: Array, ours: Array, theirs: Array) -> str:
    share = rms(ours - theirs) / rms(ours - start)
    agree(f"the QG step and {peer} differ, as a share of the change", share, QG_LIMIT)
    return f"{share:.2%} of the change"


def one_field(bench: Bench) -> Iterator[Row]:
    if bench.quick:
        return
    steps = 32
    with bench.kernel("qg") as kernel:
        start = kernel.arrays()
        side, step, radius, ratio, upper, lower, _, bottom_drag = start["constants"]
        physics = {"rd": radius, "delta": ratio, "U1": upper, "U2": lower, "rek": bottom_drag}
        silence = {"twrite": 10**9, "tavestart": 1e30, "log_level": 0}
        model = import_module("pyqg").QGModel(
            nx=128, L=side, dt=step, beta=0.0, ntd=1, **physics, **silence
        )
        model.q = start["pv"].reshape(2, 128, 128)

        def peer() -> float:
            model.tmax = model.t + (steps - 0.5) * step
            return cpu_seconds(model.run) / steps

        ours_s, peer_s = bench.best(kernel.timer(steps), peer)
        agreement = qg_agreement("pyqg", start["pv"], kernel.arrays()["pv"], model.q.ravel())
    yield Row("QG step, 128², f64", "pyqg on FFTW", ours_s, peer_s, 3, agreement)


def many_fields(bench: Bench) -> Iterator[Row]:
    steps, members = 4, STANDARD.members
    with bench.kernel("qg-ensemble") as kernel:
        start = kernel.arrays()
        pv = start["pv"].astype(np.float32)
        address = bench.call("qg_create", start["constants"], members, pv, result=ctypes.c_void_p)
        if not address:
            raise MemoryError
        model = ctypes.c_void_p(address)
        ours_s, peer_s = bench.best(
            lambda: kernel.run(steps) / members,
            lambda: cpu_seconds(lambda: bench.call("qg_step", model, steps)) / steps / members,
            repeats=36,
        )
        bench.call("qg_read", model, pv)
        bench.call("qg_destroy", model)
        ours = kernel.arrays()["pv"]
    agreement = qg_agreement("C on FFTW", start["pv"], ours, pv)
    work = "QG step, 64², f32, for each of 200 members"
    yield Row(work, "C on FFTW", ours_s, peer_s, 3, agreement)


def exact_step(wavenumbers: Array) -> tuple[Array, Array]:
    """Each mode's factor over a day, and the standard deviation of each part of its noise."""
    rows = [line.split() for line in MODEL.read_text().splitlines() if line.startswith("ocean")]
    table = {(float(row[1]), float(row[2])): row[3:6] for row in rows}
    variance, damping, frequency = np.array([table[x, y] for x, y in wavenumbers], dtype=float).T
    return np.exp(1j * frequency - damping), np.sqrt(-variance / 2 * np.expm1(-2 * damping))


def modes(bench: Bench) -> Iterator[Row]:
    steps = 20
    with bench.kernel("modes") as kernel:
        arrays = kernel.arrays()
        factor, deviation = exact_step(arrays["wavenumbers"].reshape(-1, 2))
        start = arrays["modes"].view(complex).reshape(STANDARD.members, -1)

        # Single precision, in place, with NumPy's fastest generator.
        state, noise = start.astype(np.complex64), np.empty(start.shape, np.complex64)
        turn, scale = factor.astype(np.complex64), deviation.repeat(2).astype(np.float32)
        parts, random = noise.view(np.float32), np.random.Generator(np.random.SFC64(0))

        def step(times: int) -> None:
            for _ in range(times):
                random.standard_normal(dtype=np.float32, out=parts)
                np.multiply(parts, scale, out=parts)
                np.multiply(state, turn, out=state)
                np.add(state, noise, out=state)

        kernel.run()
        step(1)
        ends = {"nilas": kernel.arrays()["modes"].view(complex), "NumPy": state.flatten()}
        ours_s, peer_s = bench.best(
            kernel.timer(10 * steps), lambda: cpu_seconds(lambda: step(steps)) / steps
        )

    # The draws differ, so the test is that both are standard normals: 0.01 is four standard errors.
    worst = 0.0
    for name, end in ends.items():
        draws = ((end.reshape(start.shape) - factor * start) / deviation).view(float)
        misfit = max(abs(draws.mean()), abs(rms(draws) - 1))
        worst = max(worst, agree(f"the noise of {name} is off the exact step's", misfit, 0.01))
    work = f"Mode step with noise, 200 members × {len(factor)} modes"
    yield Row(work, "NumPy", ours_s, peer_s, 5, f"noise within {worst:.1%}")
