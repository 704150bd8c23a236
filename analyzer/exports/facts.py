"""The relations as CSV files, or as Datalog facts in Soufflé's format."""

from __future__ import annotations

import csv
import os
from contextlib import ExitStack
from typing import TYPE_CHECKING, TextIO

from fsptr.exports.files import written
from fsptr.exports.tables import COLUMNS, FORMAT, Tables, is_number

if TYPE_CHECKING:
    from fsptr.result import Result

_MOST_PREVIEWED = 8
_FORMULA_STARTS = frozenset("=+-@\t\r\n'")
_FACT_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
_RULES = """
// The members of each set, and the objects that they are in.
.decl points_to(set: number, target: number)
points_to(s, t) :- set_part(s, p), part_target(p, t).

.decl points_into(set: number, object: number)
points_into(s, o) :- set_part(s, p), part_target(p, t), target(t, _, o, _).
"""


def file_names(format: str) -> list[str]:
    if format == "csv":
        return [f"{table}.csv" for table in (*COLUMNS, "about")]
    return [*(f"{table}.facts" for table in COLUMNS), "fsptr.dl"]


def write_facts(result: Result, directory: str, format: str) -> None:
    """No file is replaced until all have been written."""
    os.makedirs(directory, exist_ok=True)
    tables, options = Tables(result), result.options
    with ExitStack() as stack:
        *streams, about = (stack.enter_context(written(os.path.join(directory, name))) for name in file_names(format))
        for table, stream in zip(COLUMNS, streams, strict=True):
            (_write_csv if format == "csv" else _write_datalog)(tables, table, stream)
            stream.flush()
        if format == "csv":
            header = ("schema", "algorithm", "assumptions", "memory", "contexts")
            settings = (FORMAT, options.algorithm, " ".join(options.assumptions), options.memory, options.contexts)
            csv.writer(about).writerows([header, settings])
        else:
            about.write(f"// fsptr facts, schema {FORMAT}: {', '.join([options.algorithm, *options.departures])}\n")
            about.writelines(map(_declaration, COLUMNS))
            about.write(_RULES)


def _write_csv(tables: Tables, table: str, stream: TextIO) -> None:
    writer, has_set = csv.writer(stream), COLUMNS[table][-1] == "set"
    writer.writerow(COLUMNS[table] + ("preview",) * has_set)
    for row in tables.rows(table):
        if has_set and isinstance(row[-1], int):
            names = tables.parts.names(row[-1], _MOST_PREVIEWED)
            row += (f"more than {_MOST_PREVIEWED} targets" if names is None else ", ".join(names),)
        writer.writerow(map(_cell, row))


def _cell(field: str | int | None) -> str | int | None:
    """A spreadsheet would run text that starts like a formula. An apostrophe is doubled, so this can be undone."""
    if isinstance(field, str):
        return f"'{field}" if field[:1] in _FORMULA_STARTS else field
    return None if field is None else int(field)


def _write_datalog(tables: Tables, table: str, stream: TextIO) -> None:
    missing = ["-1" if is_number(column) else "" for column in COLUMNS[table]]
    for row in tables.rows(table):
        fields = [
            absent if field is None else field.translate(_FACT_ESCAPES) if isinstance(field, str) else f"{field:d}"
            for field, absent in zip(row, missing, strict=True)
        ]
        stream.write("\t".join(fields) + "\n")


def _declaration(table: str) -> str:
    columns = ", ".join(f"{column}: {'number' if is_number(column) else 'symbol'}" for column in COLUMNS[table])
    return f"\n.decl {table}({columns})\n.input {table}\n"
