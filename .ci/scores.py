"""Holds the command's skill to its targets, as the outside scorer in ../shared measures it."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import inf
from statistics import mean

SHARED = "../shared"
CASES = {
    "twin": [f"{SHARED}/data/twin/{name}" for name in "ab"],
    "gaps": [f"{SHARED}/data/real/fram_{year}/tracks_daily.csv" for year in (2011, 2014)],
}
CALIBRATED = {"spread_over_error": (0.8, 1.25)}


@dataclass
class Target:
    """The limits on the mean of each score over the cases. `{}` in a flag stands for the case."""

    kind: str
    flags: str
    limits: dict[str, tuple[float, float]]


TARGETS = [
    Target(
        "twin", "--filter letkf", {"speed_corr": (0.70, 1), "speed_rmse": (0, 0.76), **CALIBRATED}
    ),
    Target("twin", "--filter two-scale", {"speed_corr": (0.725, 1), **CALIBRATED}),
    Target("twin", "--filter two-scale --members 48", {"speed_corr": (0.67, 1)}),
    Target("twin", "--forecast qg", {"speed_corr": (0.865, 1), **CALIBRATED}),
    Target("twin", "--forecast qg --wind {}/wind.csv", {"speed_corr": (0.90, 1), **CALIBRATED}),
    Target(
        "twin",
        "--forecast qg --wind {}/wind.csv --smooth-days 10",
        {"speed_corr": (0.92, 1), **CALIBRATED},
    ),
    Target("gaps", "", {"error_over_baseline": (-inf, 1.05), "within_two_std": (0.85, 0.99)}),
    Target(
        "gaps",
        "--smooth-days 10",
        {"error_over_baseline": (-inf, 0.90), "within_two_std": (0.88, 0.98)},
    ),
]


def score(target: Target, case: str) -> dict[str, float]:
    flags = [*target.flags.format(case).split(), "--threads", "1"]
    command = [sys.executable, f"{SHARED}/tools/score.py", target.kind, case, *flags]
    scores: dict[str, float] = json.loads(subprocess.check_output(command))
    return scores


def main() -> int:
    missed = 0
    with ThreadPoolExecutor(2) as pool:
        runs = [[pool.submit(score, each, case) for case in CASES[each.kind]] for each in TARGETS]
        for target, cases in zip(TARGETS, runs, strict=True):
            print(f"{target.kind} {target.flags}")
            for name in cases[0].result():
                value = mean(case.result()[name] for case in cases)
                lowest, highest = target.limits.get(name, (-inf, inf))
                is_met = lowest <= value <= highest
                missed += not is_met
                print(f"  {name} {value:.3f}", "" if is_met else f"is outside {lowest}..{highest}")
    return min(missed, 1)


if __name__ == "__main__":
    sys.exit(main())
