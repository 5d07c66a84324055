"""Shared by the benchmarks: one BLAS thread, repeated timings, and one line for each figure.

Import this before NumPy.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed copy has its bytecode


def seconds(work: Callable[[], object], repeats: int = 5, warm: bool = True) -> float:
    """The median wall time, after one call that fills caches."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def in_turn(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The median wall time of each, taken in turn so that a machine whose speed drifts treats them alike."""
    times = [[seconds(work, 1, warm=False) for work in works] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]


def seconds_and_megabytes(code: str) -> tuple[float, float]:
    """Wall time and peak memory of a fresh Python process that runs `code`. Linux only.

    The process reports its own peak, since the one that `wait` gives includes its parent's.
    """
    peak = "print([line for line in open('/proc/self/status') if 'VmHWM' in line][0].split()[1])"
    began = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", f"{code}\n{peak}"], check=True, stdout=subprocess.PIPE, text=True)
    return time.perf_counter() - began, int(done.stdout.split()[-1]) / 2**10


def report(what: str, measured: str, target: str = "", met: bool = True) -> None:
    verdict = f"  [{'meets' if met else 'MISSES'} {target}]" if target else ""
    print(f"{what}: {measured}{verdict}", flush=True)


def report_ratio(what: str, ours: float, peer: str, theirs: float, target: float) -> None:
    measured = f"{ours:.3g} s, {peer} {theirs:.3g} s, {theirs / ours:.3g} times faster"
    report(what, measured, f"{target:g} times", theirs / ours >= target)


def cell(ours: float, theirs: float, how: str = "", unit: str = " s") -> str:
    """The peer's cost over ours, so that a figure above 1 is in our favour; then both costs, ours first."""
    ratio = theirs / ours
    figure = f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.2g}" if ratio < 1 else f"{ratio:.1f}"
    return f"**{figure}** ({ours:.3g}{unit}, {theirs:.3g}{unit})" + (f" {how}" if how else "")


def best_cell(ours: Mapping[str, float], theirs: Mapping[str, float], unit: str = " s") -> str:
    """Each side's cheapest way, by name. All the ways that were tried are printed first."""
    for side, ways in (("ours", ours), ("peer", theirs)):
        report(f"  tried, {side}", "; ".join(f"{name} {cost:.3g}{unit}" for name, cost in ways.items()))
    our_way, their_way = min(ours, key=ours.__getitem__), min(theirs, key=theirs.__getitem__)
    return cell(ours[our_way], theirs[their_way], f"{our_way} against {their_way}", unit)


def report_row(case: str, same_algorithm: str, best_ways: str) -> None:
    """A row for docs/benchmarks.md."""
    print(f"| {case} | {same_algorithm} | {best_ways} |", flush=True)


def each_in_turn(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    return dict(zip(works, in_turn(list(works.values()), rounds), strict=True))
