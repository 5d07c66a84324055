"""Small random model files that mix blocks, options and their order. compare.py runs them here and in Dynare."""

from random import Random

GROWTH = """var y c k z;
{shocks}
parameters theta beta delta rho;
theta = 0.35; beta = 0.97; delta = 0.08; rho = 0.8;
{timing}
model;
  y = exp(z + u)*{k_now}^theta;
  {k_next} = y - c + (1 - delta)*{k_now} - {spending};
  1/c = beta/c(+1)*(theta*y(+1)/{k_next} + 1 - delta);
  z = rho*z(-1) + e{extra};
end;
"""
FORMULAS = """steady_state_model;
  z = e/(1 - rho); k = (theta*exp(z + u)/(1/beta - 1 + delta))^(1/(1 - theta));
  y = exp(z + u)*k^theta; c = y - delta*k - {spending};
end;
"""
FLOOR = """var y c k z;
varexo u e;
parameters theta beta delta rho;
theta = 0.35; beta = 0.97; delta = 0.08; rho = 0.8;
model;
  y = y(+1) - (k - c(+1) - z) + u;
  c = beta*c(+1) + delta*y;
  z = rho*z(-1)/2 + e;
  [name='rate', relax='floor'] k = 1.5*c + theta*y;
  [name='rate', bind='floor'] k = -0.01;
end;
occbin_constraints; name 'floor'; bind k <= -0.01; relax k > -0.01; end;
"""


class Writer:
    """Each method gives a statement or a few, with random values."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)

    def pick(self, *choices):
        return self.random.choice(choices)

    def number(self, low, high):
        return round(self.random.uniform(low, high), 3)

    def some(self, *choices, chance=0.3):
        return [choice for choice in choices if self.random.random() < chance]

    def mix(self, *makers, most=5):
        return [self.pick(*makers)() for _ in range(self.random.randint(0, most))]

    def command(self, word, options):
        self.random.shuffle(options)
        return f"{word}({', '.join(options)});" if options else f"{word};"

    def growth_model(self, announced=False):
        spending = "g" if announced else "0.1"
        shocks = self.pick("varexo e u;", "varexo u e;")
        if announced:
            shocks = self.pick(f"varexo_det g; {shocks}", f"{shocks} varexo_det g;")
        stock = self.pick(False, False, True)
        extra = self.pick("", "", " + 0.1*(z(-2) - z(-1))", " + 0.3*(e(-1) - e)", " + 0.2*(u(+1) - u)")
        text = GROWTH.format(
            shocks=shocks,
            timing="predetermined_variables k;" * stock,
            k_now="k" if stock else "k(-1)",
            k_next="k(+1)" if stock else "k",
            spending=spending,
            extra=extra,
        )
        self.has_formulas = self.pick(False, False, True)
        return (
            text + FORMULAS.format(spending=spending) * self.has_formulas + "initval; k = 5.8; y = 1.85; c = 1.3; end;"
        )

    def parameter(self):
        name, value = self.pick(("rho", self.number(0.3, 0.9)), ("theta", self.number(0.3, 0.38)))
        setting = f"set_param_value('{name}', {value});"
        return self.pick(
            f"{name} = {value};",
            setting,
            f"M_.params(strcmp(M_.param_names, '{name}')) = {value};",
            f"other = 1; {name} = {value};",
            f"verbatim;\n%{{\n{setting}\n%}}\nend;",
            f"verbatim;\n{name} = {value};\nend;\ndelta = 0.07 + {name}/50;",
            f"%{{\n{setting}\n%}}",
            f"/*\n{setting}\n*/",
            f"if {self.pick('exist', '~exist')}('other', 'var')\n{name} = {value};\nend",
            f"@#if {self.pick('true == 1', 'length([1:3]) == 3', '2 in 1:3', 'mod(-5, 3) > 0')}\n{setting}\n@#endif",
            f"v = [{value} NaN 2];\nleast = min(v);\n{name} = least;",
            f"estimated_params; {name}, {value}; end;",
        )

    def variances(self):
        entries = self.some(f"var e; stderr {self.number(0.005, 0.02)};", "var u = 0.0002;", chance=0.7)
        entries += self.pick([], [], [f"corr e, u = {self.number(-0.5, 0.5)};"], ["var e, u = 0.00001;"])
        self.random.shuffle(entries)
        whole = "shocks(overwrite); var e = 0.0003; var u = 0.0001; end;"
        return self.pick(
            *[f"shocks; {' '.join(entries or ['var e = 0.0001;'])} end;"] * 3, whole, "M_.Sigma_e(1,1) = 0.0009;"
        )

    def path(self, word=None, names="eu"):
        word = word or self.pick("shocks", "shocks", "shocks(overwrite)", "mshocks", "mshocks(overwrite)")
        first, second = self.number(-0.03, 0.02), self.number(-0.02, 0.02)
        body = self.pick(f"1; values {first}", f"2:4; values {first}", f"1 3:4; values {first} ({second})")
        return f"{word}; var {self.pick(*names)}; periods {body}; end;"

    def levels(self, word):
        entries = self.some(f"e = {self.number(0, 0.01)};", f"k = {self.number(5, 6.5)};", "c = y - 0.5;", chance=0.4)
        return f"{word}; u = {self.number(-0.03, 0.05)}; {' '.join(entries)} end;"

    def history(self):
        entries = self.some("z(0) = 0.02;", "e(0) = 0.01;", "c(0) = 1;", chance=0.5)
        return f"histval; k(0) = {self.number(5, 6)}; {' '.join(entries)} end;"

    def steady(self):
        return self.pick("steady;", "steady;", "steady(solve_algo=4, maxit=80);", "resid;", "steady; check;")

    def homotopy(self):
        if self.has_formulas:
            return "steady;"
        block = f"homotopy_setup; {self.pick('u, 0.04', 'u, 0, 0.02', 'theta, 0.33', 'delta, delta + 0.01')}; end;"
        steady = self.command(
            "steady", [*self.some(f"homotopy_mode={self.pick(0, 1, 2, 3)}", chance=0.7), "homotopy_steps=3"]
        )
        return "\n".join([block, *self.mix(self.parameter, most=1), steady])

    def stochastic(self):
        announced = self.pick(False, False, True)
        lines = [self.growth_model(announced), "shocks; var e = 0.0001; var u = 0.0004; end;"]
        lines += self.mix(self.parameter, self.variances, self.steady, self.homotopy, lambda: self.levels("initval"))
        options = self.some("irf_shocks=(e)", "relative_irf", "nocorr", "ar=2", "drop=5", chance=0.15)
        options += self.some(self.pick("hp_filter=1600", "hp_filter=6.25", "bandpass_filter=[4 20]"))
        if not any("filter" in option for option in options):
            lines += self.some("options_.hp_filter = 100;", "options_.bandpass.indicator = 1;", chance=0.1)[:1]
        lines += self.some("options_.irf = 3;", "options_.noprint = 1;")
        options += self.pick(["order=1", "irf=6"], ["order=1"], ["order=2", "irf=0"])
        lines.append(self.command("stoch_simul", options))
        if announced and "order=1" in options:
            lines.insert(len(lines) - self.pick(0, 1), self.path("shocks", "g"))
            lines.append(self.pick("forecast;", "forecast(periods=7);"))
        return lines

    def foresight(self):
        lines = [self.growth_model()]
        lines += self.mix(self.parameter, self.steady, self.homotopy, lambda: self.levels("initval"), most=3)
        lines.append(self.pick("", self.history(), self.levels("endval"), self.levels("endval")))
        again = (lambda: self.levels("endval")) if lines[-1].startswith("endval") else self.path
        lines += self.mix(self.parameter, self.steady, self.steady, self.homotopy, self.path, again, most=4)
        options = self.some("linear_approximation", "stack_solve_algo=0", "no_homotopy", "maxit=30", chance=0.12)
        if self.pick(False, False, False, True):
            return [*lines, self.command("simul", ["periods=12", *options])]
        lines.append(
            self.pick("perfect_foresight_setup(periods=12);", "options_.periods = 9;\nperfect_foresight_setup;")
        )
        lines += self.mix(self.parameter, self.path, self.steady, lambda: "oo_.exo_simul(3, 1) = 0.01;", most=2)
        return [*lines, self.command("perfect_foresight_solver", options)]

    def piecewise(self):
        def surprise():
            return self.path(self.pick("shocks(surprise)", "shocks(surprise, overwrite)"))

        def matrix():
            start = "options_.occbin.simul."
            return self.pick(
                f"{start}SHOCKS(2, 1) = -0.02;",
                f"{start}SHOCKS = [-0.03; 0.01]; {start}exo_pos = 2;",
                f"{start}SHOCKS = [0.01 -0.03]; {start}exo_pos = [1 2];",
                f"{start}periods = 14;",
            )

        lines = [FLOOR, *self.some("initval; u = 0.002; end;", chance=0.2), "steady;", surprise()]
        lines += self.mix(self.parameter, surprise, matrix, self.path, most=2)
        lines.append(self.command("occbin_setup", self.some("simul_periods=11")))
        lines += self.mix(self.parameter, surprise, matrix, most=2)
        return [*lines, self.command("occbin_solver", self.some("simul_periods=16", "simul_maxit=40", chance=0.5))]


def model_text(seed: int) -> str:
    writer = Writer(seed)
    kind = writer.pick(writer.stochastic, writer.stochastic, writer.foresight, writer.foresight, writer.piecewise)
    return "\n".join(kind()) + "\n"
