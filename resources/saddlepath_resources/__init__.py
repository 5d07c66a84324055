"""Data that ships with Saddlepath."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def opening_study(model: str) -> Path:
    """The comparison with which a built-in model opens."""
    return _FOLDER / "studies" / f"{model}.toml"


def model_path(model: str) -> Path:
    return _FOLDER / "models" / f"{model}.mod"


def published_path(paper: str) -> Path:
    return _FOLDER / "published" / f"{paper}.csv"


def lesson_paths() -> list[Path]:
    return sorted((_FOLDER / "lessons").glob("*.lesson"))


def sketch_study(model: str) -> Path:
    """What is drawn while kernels compile, for a model whose opening study is slow to give its first iterate."""
    return opening_study(model).parent / "sketches" / f"{model}.toml"


def icon_path() -> Path:
    return _FOLDER / "icon.svg"


def manual_folder() -> Path:
    """A wheel carries the manual here. A checkout has it in `docs`."""
    packaged = _FOLDER / "manual"
    return packaged if packaged.is_dir() else _FOLDER.parents[1] / "docs"
