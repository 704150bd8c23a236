"""Gathers the report's data, and packs it with the page's style and script into one file."""

from __future__ import annotations

import base64
import gzip
import hashlib
import html
import json
import os
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING

from fsptr.client import Call, Statement
from fsptr.exports.parts import Parts
from fsptr.exports.report import losses
from fsptr.exports.report.causes import Causes
from fsptr.exports.report.mentions import Mentions
from fsptr.exports.report.sources import Source
from fsptr.ir.debug import SourceFile
from fsptr.ir.program import NONE
from fsptr.queries.suggestions import listed
from fsptr.results.summary import missing_types

if TYPE_CHECKING:
    from fsptr.ir.debug import Location
    from fsptr.result import Result

_MOST_SITES = 50


class Report:
    """A place is [file, line, index in the line], or null. Sets, parts and targets are those of `Parts`."""

    def __init__(self, result: Result, inputs: Sequence[str], directories: Sequence[str] = ()) -> None:
        self._result, self._directories, self._parts = result, directories, Parts(result)
        self._title = listed(map(os.path.basename, inputs))
        self._sources: dict[str, Source] = {}
        self._of_scope: dict[int, Source] = {}
        self._numbers: dict[Source, int] = {}
        self._mentions = Mentions(result, self._parts, self._source_at)
        for function in result.code.functions:
            self._mentions.add_function(function.number)
        self.index = self._gather()
        self.files = [self._describe(source) for source in self._numbers]
        self.notes = self._notes()
        advice = missing_types(result) if self._numbers else None
        self.index |= {"notes": self.notes + [f"types are {advice}"] * bool(advice), **self._tables()}

    def html(self) -> str:
        style, script, page = (
            files(__package__).joinpath(f"page.{kind}").read_text("utf-8") for kind in ("css", "js", "html")
        )
        blocks = [_packed("index", self.index), *(_packed(f"file{n}", file) for n, file in enumerate(self.files))]
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        title = html.escape(self._title)
        return Template(page).substitute(title=title, style=style, script=script, digest=digest, data="\n".join(blocks))

    def _gather(self) -> dict[str, object]:
        result, program = self._result, self._result.program
        functions = [
            [described.name, self._declared(described.debug), bool(reached)] if described.debug != NONE else None
            for described, reached in zip(program.functions, result.source.reached, strict=False)
        ]
        indirect = [
            [*self._site(call), self._mentions.callees(call.number), call.via]
            for call in result.code.statements(Call)
            if call.pointer is not None
        ]
        unknown = [
            [function.name, len(sites), [self._site(site) for site in sites[:_MOST_SITES]]]
            for function, sites in losses.unknown_functions(result).items()
        ]
        causes = Causes(result)
        largest = [
            [self._parts.number(targets.number), len(users), self._distinct_sites(users), self._cause(causes, users[0])]
            for targets, users in losses.largest_sets(result).items()
        ]
        objects = [
            [*result.names.object(number)[:2], program.owner_name(made), self._declared(made.debug)]
            for number, made in enumerate(program.objects)
        ]
        return {
            "title": self._title,
            "summary": self._summary(),
            "functions": functions,
            "objects": objects,
            "indirect": indirect,
            "unknown": unknown,
            "largest": largest,
            "escaped": losses.escaped_objects(result),
        }

    def _tables(self) -> dict[str, object]:
        return {
            "files": [[source.name, source.path, source.problem, len(source.lines)] for source in self._numbers],
            "targets": [place[:2] for place in self._parts.places],
            "parts": self._parts.parts,
            "sets": self._parts.sets,
        }

    def _summary(self) -> list[tuple[str, str]]:
        result, stats = self._result, self._result.stats
        return [
            (", ".join([result.algorithm, *result.options.departures]), "analysis"),
            (f"{stats['reachable_functions']:,} of {stats['functions']:,}", "functions reachable"),
            (f"{stats['objects']:,}", "objects"),
            (f"{stats['dereferences']:,}", "dereferences"),
            (f"{stats['thru_deref']:,.2f}", "targets per dereference"),
        ]

    def _describe(self, source: Source) -> dict[str, object]:
        return {
            "lines": source.lines,
            "styles": source.styles,
            "mentions": self._mentions.of(source),
            "unreachable": self._mentions.unreachable_lines(source),
        }

    def _notes(self) -> list[str]:
        if not self._numbers:
            return ["the program has no debug info, so the report has no source; compile it with -g"]
        endings = {
            "missing": "source not found (see --sources)",
            "changed": "source changed since it was compiled, so its pointers are not marked",
        }
        troubled = {problem: [each.name for each in self._numbers if each.problem == problem] for problem in endings}
        return [f"{endings[problem]}: {listed(names)}" for problem, names in troubled.items() if names]

    def _site(self, statement: Statement) -> list[object]:
        location = statement.location
        return [statement.function.name, location and self._place(self._source_at(location), location)]

    def _cause(self, causes: Causes, access: Statement) -> list[object]:
        kind, text, debug = causes.of(access.number)
        return [kind, text, self._declared(debug)]

    def _distinct_sites(self, statements: Sequence[Statement]) -> list[list[object]]:
        by_line = {
            each.location[:2] if each.location else each.function: each for each in statements[: 20 * _MOST_SITES]
        }
        return [self._site(statement) for statement in list(by_line.values())[:_MOST_SITES]]

    def _declared(self, id: int) -> list[int] | None:
        location = self._result.debug.location(id)
        return self._place(self._source_of(id), location) if location else None

    def _place(self, source: Source, location: Location) -> list[int]:
        index = source.index(location.line, location.column) if location.column else NONE
        return [self._numbers[source], location.line, index]

    def _source_at(self, location: Location) -> Source:
        if location.scope not in self._of_scope:
            self._of_scope[location.scope] = self._source_of(location.scope)
        return self._of_scope[location.scope]

    def _source_of(self, id: int) -> Source:
        file = self._result.debug.source_file(id) or SourceFile("unknown", "", "")
        if file.path not in self._sources:
            source = self._sources[file.path] = Source(file, self._result.names.file(file.name), self._directories)
            self._numbers[source] = len(self._numbers)
        return self._sources[file.path]


def _packed(id: str, data: object) -> str:
    """Compressed and in base 64, nothing of the user's can be taken for markup."""
    compressed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 5, mtime=0)
    return f'<script type="application/gzip" id="{id}">{base64.b64encode(compressed).decode()}</script>'
