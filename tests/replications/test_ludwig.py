import json

import numpy as np
import pytest
from click.testing import CliRunner

from saddlepath_workbench.cli.commands import app


def test_the_steady_state_table_has_the_published_pattern_and_its_ratio_rows():
    found = json.loads(CliRunner().invoke(app, ["replicate", "ludwig-table-2", "--json", "--jobs", "1"]).stdout)
    rows = {(row["m"], row["Method"]): row for row in found["table"]}
    assert (len(found["runs"]), len(rows)) == (972, 20)
    # From a separate implementation of the same economy.
    assert [rows[m, "FGS 0.3"]["Failed, %, here"] for m in "1234"] == pytest.approx([0, 51.9, 43.2, 40.7], abs=2.5)
    assert [rows[m, "GSQN"]["Mean iterations, here"] for m in "1234"] == pytest.approx([4.3, 6.4, 2.7, 2.1], rel=0.1)
    assert all(rows[m, "GSQN"]["Failed, %, verdict"] == "agrees (fitted)" for m in "1234")

    def iterations(method, damping):
        runs = (run for run in found["runs"] if (run["parameters"]["m"], run["method"]) == (3, method))
        chosen = (run for run in runs if run["settings"]["damping"] == damping)
        return np.array([run["iterations"] if run["status"] == "solved" else np.nan for run in chosen])

    damped, gsqn = iterations("gauss-seidel", 0.3), iterations("gsqn", None)
    ratio = rows["3", "FGS 0.3 / GSQN"]
    assert ratio["Mean iterations, here"] == pytest.approx(np.nanmean(damped) / gsqn[np.isfinite(damped)].mean())
    assert (ratio["Mean iterations, published"], ratio["Mean seconds, published"]) == ("6.86", "2.83")
