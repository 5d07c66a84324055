"""The few choices that outlast a run of the program. JSON, since QSettings can unpickle what it reads."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from saddlepath.base.errors import InputError
from saddlepath.base.files import replacing

_MOST_RECENT = 10


def _file() -> Path:
    return user_config_path("saddlepath", appauthor=False) / "preferences.json"


def read_preferences() -> dict[str, Any]:
    with suppress(OSError, ValueError):
        stored = json.loads(_file().read_bytes())
        if isinstance(stored, dict):
            return stored
    return {}


def remember(name: str, value: Any) -> None:
    """A preference that cannot be stored is not worth a message."""
    with suppress(OSError, InputError):
        _file().parent.mkdir(parents=True, exist_ok=True)
        content = json.dumps(read_preferences() | {name: value}, indent=1)
        with replacing(_file()) as file:
            file.write(content.encode())


def recent_files() -> list[str]:
    stored = read_preferences().get("recent")
    return [name for name in stored if isinstance(name, str)] if isinstance(stored, list) else []


def remember_file(path: Path) -> None:
    remember("recent", list(dict.fromkeys([str(path.resolve()), *recent_files()]))[:_MOST_RECENT])
