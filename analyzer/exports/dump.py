"""Every set as JSON Lines."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from fsptr.exports.files import written
from fsptr.exports.tables import COLUMNS, FORMAT, Tables

if TYPE_CHECKING:
    from fsptr.result import Result


def write_dump(result: Result, path: str, most_inline: int) -> None:
    with written(path) as stream:
        stream.writelines(json.dumps(record) + "\n" for record in _records(result, most_inline))


def _records(result: Result, most_inline: int) -> Iterator[dict[str, object]]:
    options, tables = result.options, Tables(result)
    settings = {name: getattr(options, name) for name in ("algorithm", "memory", "contexts", "assumptions")}
    yield {"type": "header", "schema": FORMAT, **settings}
    parts, sets_written, parts_written = tables.parts, set(), set()
    for table, columns in COLUMNS.items():
        for row in tables.rows(table) if table in ("variable", "value", "access", "cell") else ():
            record: dict[str, object] = {"type": table, **dict(zip(columns, row, strict=True))}
            number = row[-1]
            assert isinstance(number, int)
            if (names := parts.names(number, most_inline)) is not None:
                del record["set"]
                record["targets"] = names
            elif number not in sets_written:
                for part in parts.sets[number]:
                    if part not in parts_written:
                        parts_written.add(part)
                        names = sorted({parts.places[place].name for place in parts.parts[part]})
                        yield {"type": "part", "id": part, "targets": names}
                sets_written.add(number)
                yield {"type": "set", "id": number, "parts": parts.sets[number]}
            yield record
    for site, rows in groupby(tables.rows("call"), key=lambda row: row[:-1]):
        yield {"type": "call", **dict(zip(COLUMNS["call"], site, strict=False)), "callees": [row[-1] for row in rows]}
