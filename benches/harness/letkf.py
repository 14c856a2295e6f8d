"""The exact LETKF against LAPACK and DAPPER."""

import contextlib
import ctypes
import io
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from .bench import Array, Bench, Row, agree, cpu_seconds


def gaspari_cohn(z: Array) -> Array:
    """The taper at `z` half-widths, below 2."""
    inner = np.polyval([-1 / 4, 1 / 2, 5 / 8, -5 / 3, 0, 1], z)
    outer = np.polyval([1 / 12, -1 / 2, 5 / 8, 5 / 3, -5, 4], z) - 2 / 3 / np.maximum(z, 1)
    return np.maximum(np.where(z < 1, inner, outer), 0)


class Sample:
    """Some of an analysis's points, drawn at random, with the observations that reach them."""

    def __init__(self, arrays: dict[str, Array], count: int) -> None:
        side, support = arrays["side_and_support"]
        points, places = arrays["points"].reshape(-1, 2), arrays["places"].reshape(-1, 2)
        self.total = len(points)
        self.chosen = np.sort(np.random.default_rng(0).choice(self.total, count, replace=False))
        self.prior = self.of(arrays)
        predicted = arrays["predicted"].reshape(-1, len(places))
        mean = predicted.mean(axis=0)
        self.anomalies = np.ascontiguousarray(((predicted - mean) / arrays["errors"]).T)
        self.innovations = (arrays["values"] - mean) / arrays["errors"]
        self.picks, self.weights = [], []
        for point in points[self.chosen]:
            distances = np.hypot(*((places - point + side / 2) % side - side / 2).T)
            self.picks.append(np.flatnonzero(distances < support))
            self.weights.append(gaspari_cohn(2 * distances[self.picks[-1]] / support))

    def of(self, arrays: dict[str, Array]) -> Array:
        """The chosen points of the state, as [point][member]."""
        return np.ascontiguousarray(arrays["state"].reshape(-1, self.total).T[self.chosen])


# Analyses a sample's state in place.
Solver = Callable[[Array], None]


def lapack(bench: Bench, sample: Sample, in_observation_space: bool) -> Solver:
    starts = np.cumsum([0, *map(len, sample.picks)], dtype=np.int64)
    lists = starts, np.concatenate(sample.picks).astype(np.int64), np.concatenate(sample.weights)

    def solve(state: Array) -> None:
        points, members = state.shape
        arguments = members, points, state, sample.anomalies, sample.innovations, *lists
        if status := bench.call("letkf", in_observation_space, *arguments, result=ctypes.c_int):
            raise ArithmeticError(f"LAPACK failed with status {status}")

    return solve


def dapper(sample: Sample) -> Solver:
    # On import DAPPER would otherwise make folders in the home directory, and talk.
    Path("dpr_config.yaml").write_text("data_root: $cwd\nliveplotting: false\n")
    with contextlib.redirect_stdout(io.StringIO()):
        analyse = import_module("dapper.da_methods.ensemble").local_analyses
    errors = import_module("dapper.tools.matrices").CovMat(np.ones(len(sample.innovations)), "diag")
    batches = [[point] for point in range(len(sample.chosen))]

    def nearby(batch: list[int]) -> tuple[Array, Array]:
        return sample.picks[batch[0]], sample.weights[batch[0]]

    def solve(state: Array) -> None:
        analyse(state.T, sample.anomalies.T, errors, sample.innovations, batches, nearby)

    return solve


class Peer:
    """A solver timed on a sample, and scaled to all the points."""

    def __init__(self, name: str, target: float | None, sample: Sample, solve: Solver) -> None:
        self.name, self.target, self.sample, self.solve = name, target, sample, solve
        self.state = sample.prior.copy()

    def time(self) -> float:
        self.state[:] = self.sample.prior
        return cpu_seconds(lambda: self.solve(self.state)) * self.sample.total / len(self.state)


def compare(
    bench: Bench, name: str, work: str, peers_for: Callable[[dict[str, Array]], list[Peer]]
) -> Iterator[Row]:
    with bench.kernel(name) as kernel:
        peers = peers_for(kernel.arrays())
        ours_s, *times = bench.best(kernel.run, *(peer.time for peer in peers), repeats=7)
        posterior = kernel.arrays()
    for peer, peer_s in zip(peers, times, strict=True):
        difference = float(np.abs(peer.state - peer.sample.of(posterior)).max())
        agree(f"{name} and {peer.name} differ", difference, 1e-9)
        label = f"{peer.name}, on {len(peer.state):,} points"
        yield Row(work, label, ours_s, peer_s, peer.target, f"within {difference:.0e}")


def few_observations(bench: Bench) -> Iterator[Row]:
    def peers_for(arrays: dict[str, Array]) -> list[Peer]:
        some, many = Sample(arrays, 32), Sample(arrays, 324)
        peers = [
            Peer("Ensemble space on LAPACK", 100, some, lapack(bench, some, False)),
            Peer("Observation space on LAPACK", 5, many, lapack(bench, many, True)),
        ]
        return peers if bench.quick else [*peers, Peer("DAPPER", None, some, dapper(some))]

    return compare(bench, "letkf", "LETKF, 36² points, 200 members, 90 observations", peers_for)


def many_observations(bench: Bench) -> Iterator[Row]:
    def peers_for(arrays: dict[str, Array]) -> list[Peer]:
        sample = Sample(arrays, 64 if bench.quick else 1024)
        return [Peer("Ensemble space on LAPACK", 3, sample, lapack(bench, sample, False))]

    work = "LETKF, 256² points, 40 members, 20,000 observations"
    return compare(bench, "letkf-dense", work, peers_for)
