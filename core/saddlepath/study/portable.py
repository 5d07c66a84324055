"""Runs without the names of their author's folders, for files that are passed on."""

import json
import os
from dataclasses import replace
from pathlib import Path

import saddlepath_resources
from saddlepath.study.spec import RunSpec


def _folders(spec: RunSpec) -> list[str]:
    """The absolute folders in its files' names, the longest first. One that a file's text spells out must stay."""
    folders = {name.removesuffix(Path(name).name) for name in spec.files if Path(name).is_absolute()}
    if (home := spec.model.removesuffix(Path(spec.model).name)) in folders:
        folders = {folder for folder in folders if not folder.startswith(home)} | {home}
    spelt = [folder for folder in folders if len(folder) < 2 or any(folder in text for text in spec.files.values())]
    return sorted(folders - set(spelt), key=len, reverse=True)


class Portable:
    """Cuts absolute file names down to the files' own, unless that would give two files one name."""

    def __init__(self, specs: list[RunSpec]) -> None:
        self._folders = sorted({folder for spec in specs for folder in _folders(spec)}, key=len, reverse=True)
        names = {name for spec in specs for name in spec.files}
        if len(set(map(self._name, names))) < len(names):
            self._folders = []

    def _name(self, name: str) -> str:
        return next((name.removeprefix(folder) for folder in self._folders if name.startswith(folder)), name)

    def spec(self, spec: RunSpec) -> RunSpec:
        settings = {
            setting: self._name(os.fspath(value)) if isinstance(value, str | Path) else value
            for setting, value in spec.settings.items()
        }
        files = {self._name(name): text for name, text in spec.files.items()}
        model = self._name(spec.model)
        folder = spec.folder if model == spec.model else spec.model.removesuffix(model)
        return replace(spec, model=model, settings=settings, files=files, folder=folder)

    def text(self, as_json: str) -> str:
        """A record or a title, whose messages name those files."""
        for folder in self._folders:
            as_json = as_json.replace(json.dumps(folder)[1:-1], "")
        return as_json


def relative_folder(spec: RunSpec, beside: Path) -> str:
    """The way from `beside` to the run's files, if they lie near enough to be moved together. Otherwise nothing."""
    if not (spec.folder and spec.files):
        return ""
    folder, home = Path(spec.folder).resolve(), Path.home().resolve()
    if folder.is_relative_to(Path(saddlepath_resources.__file__).resolve().parent):
        return ""
    common = next((each for each in (beside, *beside.parents) if folder.is_relative_to(each)), None)
    if common is None or common == common.parent or (folder.is_relative_to(home) and not common.is_relative_to(home)):
        return ""
    return Path(os.path.relpath(folder, beside)).as_posix()
