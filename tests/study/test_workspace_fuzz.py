"""Damage inside a sound zip file, which no checksum catches."""

import json
import random
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from saddlepath import InputError
from saddlepath.figures import figures_for
from saddlepath.figures.error_table import error_table
from saddlepath.figures.view import by_model, views_of
from saddlepath.study.workspace import load_workspace, save_workspace

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"
STRAYS = [None, True, -1, 0, 7, 2**70, 1e300, float("nan"), "", "x", [], [[]], [3, 1], {}, {"x": None}]


def places(tree):
    for key in tree if isinstance(tree, dict) else range(min(len(tree), 3)) if isinstance(tree, list) else ():
        yield tree, key
        if key not in ("results", "environment"):
            yield from places(tree[key])


def mutated(text, chance):
    tree = json.loads(text)
    part = tree["runs"][chance.randrange(len(tree["runs"]))] if "runs" in tree and chance.random() < 0.8 else tree
    owner, key = chance.choice(list(places(part)))
    if chance.random() < 0.15:
        del owner[key]
    else:
        owner[key] = chance.choice(STRAYS)
    return json.dumps(tree)


@pytest.mark.parametrize("name", ["workspace.saddle", "sweep.saddle"])
def test_a_mutated_workspace_opens_or_is_refused_by_name(tmp_path, name):
    with zipfile.ZipFile(FORMAT_1 / name) as archive:
        entries = {entry: archive.read(entry) for entry in archive.namelist()}
    chance, path, refused = random.Random(name), tmp_path / "mutant.saddle", 0
    for _ in range(120):
        target = chance.choice(["workspace.json", chance.choice([each for each in entries if each.endswith(".json")])])
        with zipfile.ZipFile(path, "w") as archive:
            for entry, content in entries.items():
                archive.writestr(entry, mutated(content, chance) if entry == target else content)
        try:
            workspace = load_workspace(path)
        except InputError as error:
            assert "mutant.saddle" in str(error)
            refused += 1
            continue
        views = views_of([saved.run for saved in workspace.runs])
        table = error_table(views)
        assert all(
            column.text(cell) is not None
            for row in table.rows
            for column, cell in zip(table.columns, row.cells, strict=True)
        )
        if target != "workspace.json":
            damaged = by_model([views[int(target.split("/")[1])]])[0]
            with suppress(Exception):  # the window reports a figure that fails; only a crash would fail here
                figures_for(damaged)["Overview"][0].draw(damaged, {})
        save_workspace(workspace, tmp_path / "again.saddle")
        if workspace.sweep:
            workspace.sweep.close()
    assert 20 < refused < 115
