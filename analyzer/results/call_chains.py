"""Tells apart the heap objects that one allocating call has in several contexts, by the calls that lead there.

In `malloc@list.c:7@main.c:12`, the function that allocates at list.c:7 was called at main.c:12.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable

from fsptr.ir.clones import Clones
from fsptr.ir.debug import DebugInfo
from fsptr.ir.program import Program

_PLACE_IN_BLOCK = re.compile(r"(?:[+-]\d+|\[\]|\+beyond)*$")


class CallChains:
    def __init__(self, program: Program, debug: DebugInfo) -> None:
        self._program, self._debug, self._clones = program, debug, Clones(program)
        self._suffixes: dict[int, str] = {}  # by instance of a function

    def suffix(self, number: int, file_name: Callable[[str], str]) -> str:
        """What follows the name of the heap object's allocating call. Empty if that call has only one object."""
        made = self._program.objects[number]
        if len(self._clones.of_object(self._clones.source_object(number))) == 1:
            return ""
        if made.function not in self._suffixes:
            self._suffixes |= self._find_suffixes(self._clones.source_function(made.function), file_name)
        return self._suffixes[made.function]

    def _find_suffixes(self, function: int, file_name: Callable[[str], str]) -> dict[int, str]:
        """By instance. A chain grows by one call for as long as another instance shares it."""
        chains = {instance: self._clones.call_chain(instance) for instance in self._clones.of_function(function)}
        suffixes, alike = dict.fromkeys(chains, ""), [list(chains)]
        for instances in alike:
            by_call = defaultdict(list)
            for instance in instances:
                if (site := next(chains[instance], None)) is not None:
                    by_call[self._clones.source_statement(site)].append(instance)
            for site, label in self._labels(sorted(by_call), file_name).items():
                for instance in by_call[site]:
                    suffixes[instance] += f"@{label}"
            alike += (group for group in by_call.values() if len(group) > 1)
        return suffixes

    def _labels(self, sites: list[int], file_name: Callable[[str], str]) -> dict[int, str]:
        """The line of each call or, without debug info, its function. Calls that share one are numbered."""
        labels, counts = {}, Counter[str]()
        for site in sites:
            location = self._debug.location(self._program.location[site])
            caller = self._program.functions[self._program.function_of(site)].name
            label = f"{file_name(location.file)}:{location.line}" if location else caller
            counts[label] += 1
            labels[site] = label + (f"#{counts[label]}" if counts[label] > 1 else "")
        return labels


def without_chain(name: str) -> str:
    """An object's name, less any call chain."""
    return "@".join(name.split("@")[:2])


def answers_to(name: str, given: str) -> bool:
    """Whether a target has the given name, perhaps with more of its call chain."""
    if name == given or "@" not in given[1:]:
        return name == given
    block, wanted = (_PLACE_IN_BLOCK.sub("", each) for each in (name, given))
    return block.startswith(f"{wanted}@") and name[len(block) :] == given[len(wanted) :]
