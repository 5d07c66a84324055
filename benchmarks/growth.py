"""How each family's time and memory grow when its size is ten times the usual one."""

from timing import report, seconds_and_megabytes  # isort: skip

import statistics

import saddlepath

# The model, the method, and the parameters and settings at the usual size and at ten times that.
CASES = {
    "simulation, 10,000 periods": ("growth", "simulation", lambda n: ({}, {"periods": 10_000 * n})),
    "bounds, 1100 periods": ("capital-floor", "bounds", lambda n: ({}, {"periods": 1100 * n, "cubature": "monomial"})),
    "evolutionary, 500 points": ("growth-markov", "evolutionary", lambda n: ({}, {"points": 500 * n})),
    "anderson, 150 periods": ("olg", "anderson", lambda n: ({"horizon": 150 * n}, {})),
    "ergodic, 1000 states": ("rbc", "ergodic", lambda n: ({}, {"sample": 1000 * n})),
    "time-iteration, 3600 states": ("growth", "time-iteration", lambda n: ({}, {"points": round(60 * n**0.5)})),
    "endogenous-grid, 10,000 states": ("growth", "endogenous-grid", lambda n: ({}, {"points": round(100 * n**0.5)})),
}


def main() -> None:
    for name, (model, method, sized) in CASES.items():
        usual, large = ((model, method, *sized(times)) for times in (1, 10))
        short = statistics.median(saddlepath.solve(*usual).seconds for _ in range(3))
        record = saddlepath.solve(*large)
        assert record.status == "solved", record.message
        low, high = (
            seconds_and_megabytes(f"import saddlepath; saddlepath.solve(*{each})")[1] for each in (usual, large)
        )
        grown = f"{record.seconds / short:.3g} times as long, {high:.0f} MB"
        report(name, f"{short:.3g} s, {low:.0f} MB; at ten times the size {grown}")


if __name__ == "__main__":
    main()
