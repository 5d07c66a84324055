"""Records as a pandas table."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from saddlepath.study.origins import AnyRecord, as_records
from saddlepath.study.record import Record

if TYPE_CHECKING:
    import pandas

_OUTCOME = ("label", "model", "method", "status", "iterations", "seconds")
_TEXTS = ("message", "warnings")


def to_pandas(records: AnyRecord | Iterable[AnyRecord]) -> "pandas.DataFrame":
    """A table with a row for each record. It needs pandas, which Saddlepath does not install by itself.

    The columns are `label` (empty unless a study gave one), `model`, `method`, `status`, `iterations` and `seconds`;
    each metric under its own name; each parameter as `parameters.NAME` and each setting as `settings.NAME`; and
    `message` and `warnings`. Records may also be given as the dictionaries that `--json` prints.
    """
    try:
        import pandas
    except ImportError:
        raise ImportError("saddlepath.to_pandas needs pandas. Install it with: pip install pandas") from None
    listed = as_records(records)
    parts = [
        pandas.DataFrame([[getattr(record, name) for name in _OUTCOME] for record in listed], columns=_OUTCOME),
        pandas.DataFrame([record.metrics for record in listed], dtype=float),
        pandas.DataFrame([record.parameters for record in listed]).add_prefix("parameters."),
        pandas.DataFrame([record.settings for record in listed]).add_prefix("settings."),
        pandas.DataFrame([_texts(record) for record in listed], columns=_TEXTS),
    ]
    return pandas.concat(parts, axis="columns")


def _texts(record: Record) -> list[Any]:
    return [record.message, " ".join(record.warnings)]
