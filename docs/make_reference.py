"""Writes reference.md from the declared parameters and settings."""

from pathlib import Path

from saddlepath.base.fields import fields_of, show
from saddlepath.contracts.registry import METHODS, MODELS
from saddlepath.export.tables import as_markdown
from saddlepath.figures.shapes import Column, Row, Table

PATH = Path(__file__).with_name("reference.md")


def reference() -> str:
    parts = ["# Reference\n\nWritten by `python docs/make_reference.py`. `saddlepath list NAME` prints the same.\n"]
    columns = tuple(map(Column, ("Name", "Default", "Allowed", "Meaning")))
    for heading, entries in (("Models", MODELS), ("Methods", METHODS)):
        parts.append(f"## {heading}\n")
        for name, entry in entries.items():
            fields = entry.fields if heading == "Models" else fields_of(entry)
            values = {field.name: field.default for field in fields}
            values = entry.economy(values).parameters if heading == "Models" else values
            rows = tuple(Row((field.name, show(values[field.name]), field.allowed, field.help)) for field in fields)
            parts += [f"### `{name}`\n\n{entry.description.summary}\n", as_markdown(Table(columns, rows))]
    return "\n".join(parts)


if __name__ == "__main__":
    PATH.write_text(reference(), "utf-8")
