"""The cycle: what the vectors gain, the memory it takes, and how both grow with the problem."""

from collections.abc import Iterator

from .bench import STANDARD, Bench, Sizes, agree, rms
from .command import LETKF, QG, Assimilation
from .tables import duration, figure, megabytes, show, verdict


def vector_gain(bench: Bench) -> Iterator[list[str]]:
    for isa in bench.isas[:-1]:
        with bench.kernel("cycle", isa) as vector, bench.kernel("cycle", "scalar") as scalar:
            vector_s, scalar_s = bench.best(vector.run, scalar.run, repeats=7)
            apart = rms(vector.arrays()["positions"] - scalar.arrays()["positions"])
        agree(f"the floes of {isa} and scalar are apart, in m", apart, 3)
        gain = scalar_s / vector_s
        measured = f"{duration(vector_s)} against {duration(scalar_s)}: {figure(gain)}×"
        yield [f"The cycle on {isa} against scalar", measured, f"3×, {verdict(gain >= 3)}"]


def memory(bench: Bench) -> Iterator[list[str]]:
    for flags in [(), LETKF, QG]:
        peak = Assimilation(bench, 2, *flags).peak_bytes()
        name = "Peak memory of the standard test" + (f" with `{' '.join(flags)}`" if flags else "")
        yield [name, megabytes(peak), f"100 MB, {verdict(peak < 100e6)}"]


def show_budget(bench: Bench) -> None:
    show(["Quantity", "Measured", "Target"], [*vector_gain(bench), *memory(bench)])


def region(side_km: int) -> Sizes:
    """The standard's density of floes, and its shortest wave."""
    scale = side_km * 1e3 / STANDARD.box_m
    return Sizes(STANDARD.members, round(30 * scale**2), round(16 * scale) + 1, side_km * 1e3)


SERIES = {
    "Standard": [STANDARD],
    "Members": [STANDARD._replace(members=members) for members in (600, 2000)],
    "Floes": [STANDARD._replace(floes=floes) for floes in (100, 300)],
    "Modes": [STANDARD._replace(cutoff=cutoff) for cutoff in (29, 53)],
    "Region": [region(side_km) for side_km in (400, 1000, 2000)],
}


def show_scaling(bench: Bench) -> None:
    def row(name: str, sizes: Sizes) -> list[str]:
        with bench.kernel("cycle", sizes=sizes) as kernel, bench.kernel("cycle") as standard:
            # The first cycle also pays for touching the memory.
            repeats = 15 if kernel.run() < 0.2 else 2
            seconds, standard_s = bench.best(kernel.run, standard.timer(2), repeats=repeats)
            peak, modes = kernel.peak_bytes(), kernel.arrays()["mode_count"][0]
        counts = sizes.members, sizes.floes, modes, sizes.box_m / 1e3
        growth = "" if sizes == STANDARD else f"{figure(seconds / standard_s)}×"
        return [name, *(f"{n:,.0f}" for n in counts), duration(seconds), growth, megabytes(peak)]

    cases = [(name, sizes) for name in SERIES for sizes in SERIES[name]]
    rows = (row(*case) for case in cases[: 2 if bench.quick else None])
    sizes = ["Members", "Floes", "Modes", "Side, km"]
    show(["Varied", *sizes, "One cycle", "Over the standard", "Peak memory"], rows)
