"""What the ergodic method buys over first order, and how each family's time and memory grow with its size."""

from timing import report, seconds_and_megabytes  # isort: skip

import saddlepath

GROWN = (
    ("growth", "simulation", "periods", 10_000),
    ("rbc", "ergodic", "sample", 1000),
    ("rbc", "perturbation", "draws", 10_000),
    ("capital-floor", "bounds", "periods", 1100),
    ("growth-markov", "evolutionary", "points", 500),
)


def main() -> None:
    saddlepath.solve("rbc", "ergodic")
    linear, cubic = saddlepath.solve("rbc", "perturbation", {}, {"order": 1}), saddlepath.solve("rbc", "ergodic")
    gain = linear.metrics["euler_mean"] / cubic.metrics["euler_mean"]
    report("Ergodic on rbc", f"{cubic.seconds:.2f} s, {gain:.0f} times as accurate as order 1", "100", gain >= 100)
    for model, method, setting, size in GROWN:
        asked = [(model, method, {}, {setting: each}) for each in (size, size, 10 * size)]
        _, usual, large = (saddlepath.solve(*each).seconds for each in asked)
        peaks = [seconds_and_megabytes(f"import saddlepath; saddlepath.solve(*{each})")[1] for each in asked[1:]]
        measured = f"{usual:.3g} s and {peaks[0]:.0f} MB, then {large:.3g} s and {peaks[1]:.0f} MB"
        report(f"{method}, {setting} {size:,} and ten times that", measured)


if __name__ == "__main__":
    main()
