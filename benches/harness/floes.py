"""A day's drift against the paper's scheme, with the errors of both."""

from collections.abc import Iterator

import numpy as np

from .bench import DAY_S, STANDARD, Array, Bench, Row, agree, cpu_seconds, rms

STEPS = 384
# What both schemes may be off the fine mesh in a day: half a sighting's error, and a twentieth.
LIMIT_M, LIMIT_DEGREES = 150, 1


def currents(arrays: dict[str, Array], points: int) -> Array:
    """u and v at [y][x], with the first row and column repeated after the last."""
    kx, ky = arrays["wavenumbers"].reshape(-1, 2).astype(int).T
    psi = arrays["modes"].view(complex) * 2j * np.pi / arrays["constants"][0]
    spectra = np.zeros((points, points, 2), complex)
    spectra[ky, kx] = np.stack([-ky * psi, kx * psi], axis=-1)
    grid = 2 * np.fft.ifft2(spectra, axes=(0, 1), norm="forward").real
    return np.ascontiguousarray(np.pad(grid, ((0, 1), (0, 1), (0, 0)), "wrap"), np.float32)


def mesh(outline: Array, spacing_m: float | None) -> Array:
    """The centres of the boxes inside an outline: of 15 × 15 boxes, unless they have a spacing."""
    low, span = outline.min(axis=0), np.ptp(outline, axis=0)
    counts = np.ceil(span / spacing_m) if spacing_m else np.array([15, 15])
    axes = [low[i] + span[i] * (np.arange(counts[i]) + 0.5) / counts[i] for i in (0, 1)]
    x, y = (values.ravel() for values in np.meshgrid(*axes))
    inside = np.zeros(len(x), bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, 1, axis=0), strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    centres = np.stack([x[inside], y[inside]], axis=-1)
    return np.asarray(centres - centres.mean(axis=0))


class Scheme:
    """One member's floes under `benches/peers/floes.c`."""

    def __init__(
        self, bench: Bench, arrays: dict[str, Array], points: int, spacing_m: float | None
    ) -> None:
        self.bench, self.start = bench, np.pad(arrays["poses"].reshape(-1, 3), ((0, 0), (0, 3)))
        self.motions = self.start.copy()
        outlines = arrays["outlines"].reshape(len(self.start), -1, 2)
        meshes = [mesh(outline, spacing_m) for outline in outlines]
        starts = np.cumsum([0, *map(len, meshes)], dtype=np.int64)
        x, y = np.ascontiguousarray(np.concatenate(meshes).T, np.float32)
        hours = (np.arange(STEPS) + 0.5) * 24 / STEPS
        wind = [np.interp(hours, np.arange(25), part) for part in arrays["wind"].reshape(2, -1)]
        ocean = arrays["constants"], points, currents(arrays, points)
        floes = len(meshes), starts, x, y, self.motions
        self.arguments = *ocean, STEPS, DAY_S / STEPS, np.stack(wind, axis=-1), *floes
        # The engine starts floes in balance with the forces, which half an hour brings about.
        first_wind = np.tile([part[0] for part in wind], (8, 1))
        bench.call("drift", *ocean, len(first_wind), DAY_S / STEPS, first_wind, *floes)
        self.start[:, 3:] = self.motions[:, 3:]

    def time(self) -> float:
        self.motions[:] = self.start
        return cpu_seconds(lambda: self.bench.call("drift", *self.arguments))


def apart(poses: Array, reference: Scheme) -> Array:
    periods = np.array([STANDARD.box_m, STANDARD.box_m, 2 * np.pi])
    return np.asarray((poses - reference.motions[:, :3] + periods / 2) % periods - periods / 2)


def errors(name: str, misses: Array) -> str:
    x, y, angle = misses.T
    metres = agree(f"the drift of {name} is off, in m", rms(np.hypot(x, y)), LIMIT_M)
    degrees = agree(f"the turn of {name} is off, in °", rms(np.degrees(angle)), LIMIT_DEGREES)
    return f"{name} {metres:.0f} m and {degrees:.2f}°"


def one_day(bench: Bench) -> Iterator[Row]:
    with bench.kernel("floe-skill") as kernel:
        start = kernel.arrays()
        kernel.run()
        end = kernel.arrays()
    paper, reference = Scheme(bench, start, 128, None), Scheme(bench, start, 512, 250.0)
    # In still water the comparison would say nothing about the sum over a floe.
    speed = rms(currents(start, 128)) * np.sqrt(2) * DAY_S
    if speed < 2e3:
        raise ValueError(f"the floes' test ocean moves only {speed:.0f} m a day")
    reference.time()
    with bench.kernel("floes") as kernel:
        ours_s, member_s = bench.best(kernel.run, paper.time, repeats=200)
    # The engine's two members end kilometres apart, so the nearer is the one in this ocean.
    ours = np.abs(apart(end["poses"].reshape(-1, 3), reference)) - end["offsets"].reshape(-1, 3)
    skill = f"{errors('nilas', ours)}, {errors('peer', apart(paper.motions[:, :3], reference))}"
    work, peer = "One day of 200 members × 30 floes", "The paper's scheme in C, on 1 member"
    yield Row(work, peer, ours_s, member_s * STANDARD.members, 100, f"errors: {skill}")
