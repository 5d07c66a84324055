"""The equations of Moré, Garbow and Hillstrom (1981) in their MINPACK form, as model files."""


def _total(terms):
    return "(" + (" + ".join(terms) or "0") + ")"


def _watson(n):
    def residual(t):
        slope = _total(f"{j * t ** (j - 1)!r}*x{j + 1}" for j in range(1, n))
        return slope, _total(f"{t**j!r}*x{j + 1}" for j in range(n))

    local = [f"#s{i} = {residual(i / 29)[1]}; #r{i} = {residual(i / 29)[0]} - s{i}^2 - 1;" for i in range(1, 30)]
    equations = [
        _total(f"{(i / 29) ** (k - 1)!r}*({k} - {2 * i / 29!r}*s{i})*r{i}" for i in range(1, 30)) for k in range(n)
    ]
    equations[0] += " + x1*(1 - 2*(x2 - x1^2 - 1))"
    equations[1] += " + x2 - x1^2 - 1"
    return ["".join(local) + equations[0], *equations[1:]], [0] * n


def _chebyquad(n):
    local = "".join(
        f"#t0_{j} = 1; #t1_{j} = 2*x{j} - 1;"
        + "".join(f"#t{i}_{j} = 2*t1_{j}*t{i - 1}_{j} - t{i - 2}_{j};" for i in range(2, n + 1))
        for j in range(1, n + 1)
    )
    equations = [
        f"{_total(f't{i}_{j}' for j in range(1, n + 1))}/{n} + {0 if i % 2 else 1 / (i * i - 1)!r}"
        for i in range(1, n + 1)
    ]
    return [local + equations[0], *equations[1:]], [j / (n + 1) for j in range(1, n + 1)]


def _brown(n):
    names = [f"x{j}" for j in range(1, n + 1)]
    return [*(f"{x} + {_total(names)} - {n + 1}" for x in names[:-1]), "*".join(names) + " - 1"], [0.5] * n


def _x(j):
    return f"x{j}" if 1 <= j <= 10 else "0"


_TEN = range(1, 11)
_ARCH = [j / 11 * (j / 11 - 1) for j in _TEN]
_WEIGHTED = _total(f"{j}*(x{j} - 1)" for j in _TEN)

SYSTEMS = {
    "rosenbrock": (["1 - x1", "10*(x2 - x1^2)"], [-1.2, 1]),
    "powell singular": (["x1 + 10*x2", "sqrt(5)*(x3 - x4)", "(x2 - 2*x3)^2", "sqrt(10)*(x1 - x4)^2"], [3, -1, 0, 1]),
    "powell badly scaled": (["1e4*x1*x2 - 1", "exp(-x1) + exp(-x2) - 1.0001"], [0, 1]),
    "wood": (
        [
            "-200*x1*(x2 - x1^2) - (1 - x1)",
            "200*(x2 - x1^2) + 20.2*(x2 - 1) + 19.8*(x4 - 1)",
            "-180*x3*(x4 - x3^2) - (1 - x3)",
            "180*(x4 - x3^2) + 20.2*(x4 - 1) + 19.8*(x2 - 1)",
        ],
        [-3, -1, -3, -1],
    ),
    "helical valley": (
        ["10*(x3 - 10*(atan(x2/x1)/(8*atan(1)) + 0.5*(x1 < 0)))", "10*(sqrt(x1^2 + x2^2) - 1)", "x3"],
        [-1, 0, 0],
    ),
    **{f"watson {n}": _watson(n) for n in (6, 9)},
    **{f"chebyquad {n}": _chebyquad(n) for n in (5, 6, 7, 9)},
    **{f"brown {n}": _brown(n) for n in (10, 30, 40)},
    "boundary value": ([f"2*x{k} - {_x(k - 1)} - {_x(k + 1)} + (x{k} + {k}/11 + 1)^3/242" for k in _TEN], _ARCH),
    "integral": (
        [
            f"x{k} + " + _total(f"{min(j, k)}/11*(1 - {max(j, k)}/11)*(x{j} + {j}/11 + 1)^3" for j in _TEN) + "/22"
            for k in _TEN
        ],
        _ARCH,
    ),
    "trigonometric": (
        [f"{10 + k} - sin(x{k}) - {_total(f'cos(x{j})' for j in _TEN)} - {k}*cos(x{k})" for k in _TEN],
        [0.1] * 10,
    ),
    "variably dimensioned": (
        [f"x{k} - 1 + {k}*{_WEIGHTED}*(1 + 2*{_WEIGHTED}^2)" for k in _TEN],
        [1 - j / 10 for j in _TEN],
    ),
    "broyden tridiagonal": ([f"(3 - 2*x{k})*x{k} - {_x(k - 1)} - 2*{_x(k + 1)} + 1" for k in _TEN], [-1] * 10),
    "broyden banded": (
        [
            f"x{k}*(2 + 5*x{k}^2) + 1 - " + _total(f"x{j}*(1 + x{j})" for j in _TEN if j != k and k - 5 <= j <= k + 1)
            for k in _TEN
        ],
        [-1] * 10,
    ),
}


def model_text(name, factor):
    equations, start = SYSTEMS[name]
    start = [factor * value if any(start) else factor * (factor > 1) for value in start]
    names = [f"x{j + 1}" for j in range(len(start))]
    guesses = "".join(f"{x} = {value!r};" for x, value in zip(names, start, strict=True))
    return f"var {' '.join(names)};\nmodel;\n" + ";\n".join(equations) + f";\nend;\ninitval; {guesses} end;\nsteady;"
