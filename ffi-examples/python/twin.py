"""Drifts floes in a QG ocean, shows them to the engine daily, and scores the currents it finds.

NILAS_LIBRARY=PREFIX/lib/libnilas.so python3 twin.py
"""

import ctypes as ct
import sys
from collections.abc import Iterator

import nilas
import numpy as np
from _library import address
from numpy.typing import NDArray

Doubles = NDArray[np.float64]

BOX_M, DAY_S = 200e3, 86400.0
POINTS, FLOES, DAYS, STEPS_A_DAY = 48, 36, 15, 48
OUTLINE_M = np.array([[-7e3, -5e3], [6e3, -6e3], [8e3, 3e3], [0.0, 2e3], [-5e3, 7e3]])


def uniforms() -> Iterator[float]:
    """Park and Miller's generator, in (-1, 1)."""
    state = 1
    while True:
        state = state * 48271 % 2147483647
        yield 2.0 * state / 2147483647.0 - 1.0


def field(x: Doubles, y: Doubles, times: Doubles, u: Doubles, v: Doubles) -> nilas.Field:
    """A view of the arrays, which must outlive it."""
    parts = [(address(array, np.float64), array.size) for array in (x, y, times, u, v)]
    return nilas.Field(ct.sizeof(nilas.Field), *(item for part in parts for item in part))


def spun_up_ocean() -> nilas.Qg:
    config = nilas.qg_config_default()
    config.nx = config.ny = POINTS
    config.step = DAY_S / STEPS_A_DAY
    qg = nilas.qg_create(config)
    nilas.qg_set_noise(qg, 0, 1, 5e-5)
    for _ in range(20 * STEPS_A_DAY):
        nilas.qg_step(qg)
    return qg


def main() -> int:
    random, qg = uniforms(), spun_up_ocean()
    config = nilas.engine_config_default(BOX_M)
    config.members, config.max_floes = 48, FLOES
    config.cutoff, config.min_grid_points = 13, POINTS
    config.angle_error = 0.1
    engine, points = nilas.engine_create(config, b"")
    assert points == POINTS

    floe = nilas.floe_make(nilas.SHAPE_POLYGON, OUTLINE_M, 1.0)
    motions = [(nilas.Motion * 1)() for _ in range(FLOES)]
    sightings = (nilas.Sighting * FLOES)()
    for (motion,), sighting in zip(motions, sightings, strict=True):
        motion.position[:] = [(1.0 + next(random)) * BOX_M / 2.0 for _ in range(2)]
        sighting.floe = nilas.engine_add_floe(engine, nilas.SHAPE_POLYGON, OUTLINE_M, 1.0)
        sighting.rotation_kind = nilas.ROTATION_ANGLE

    # The truth at the start and the end of a day.
    axis, times = np.linspace(0.0, BOX_M, POINTS, endpoint=False), np.zeros(2)
    u, v = np.zeros((2, 2, POINTS, POINTS))
    wind_u, wind_v = np.zeros((2, 2))
    ocean = field(axis, axis, times, u, v)
    wind = field(axis[:1], axis[:1], times, wind_u, wind_v)
    geometry = nilas.Geometry(nilas.GEOMETRY_PLANE, (BOX_M, BOX_M))
    nilas.qg_get_velocity(qg, 0, nilas.LAYER_UPPER, u[1], v[1])

    for day in range(1, DAYS + 1):
        times[:] = (day - 1) * DAY_S, day * DAY_S
        for values in (u, v, wind_u, wind_v):
            values[0] = values[1]
        wind_u[1], wind_v[1] = 6.0 * next(random), 6.0 * next(random)
        for _ in range(STEPS_A_DAY):
            nilas.qg_step(qg)
        nilas.qg_get_velocity(qg, 0, nilas.LAYER_UPPER, u[1], v[1])
        for members, sighting in zip(motions, sightings, strict=True):
            nilas.floe_drift(floe, None, geometry, ocean, wind, times[0], times[1], members)
            sighting.position[:] = [x + 500.0 * next(random) for x in members[0].position]
            sighting.rotation = members[0].angle + 0.15 * next(random)

        nilas.engine_advance(engine, times[1], wind)
        innovations = nilas.engine_assimilate(engine, sightings, (nilas.Outcome * 0)())

    found = np.empty((4, POINTS, POINTS))
    nilas.engine_get_currents(engine, nilas.OCEAN_PRESENT, nilas.LAYER_UPPER, *found)
    nilas.engine_destroy(engine)
    nilas.qg_destroy(qg)

    truth, mean = np.stack([u[1], v[1]]), found[:2]
    correlation = np.sum(truth * mean) / np.sqrt(np.sum(truth**2) * np.sum(mean**2))
    print(f"correlation {correlation:.12f}")
    print(f"error_m_s {np.sqrt(np.mean((mean - truth) ** 2)):.12f}")
    print(f"spread_m_s {np.sqrt(np.mean(found[2:] ** 2)):.12f}")
    print(f"chi_square {innovations.chi_square:.12f}")
    return 0 if correlation > 0.6 else 1


if __name__ == "__main__":
    sys.exit(main())
