"""Replaces `like("name", values)` by the effects of that entry, with the values as its arguments.

`repeat` does the same, and puts them between the marks `loop` and `end_loop`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import cast

from fsptr.stubs.files import Entry, fault
from fsptr.stubs.terms import Summary, Term

_MOST_TERMS = 20_000


def expanded(entry: Entry, effects: Summary, summary_of: Callable[[str, int], Summary]) -> Summary:
    """`summary_of` takes the name, and the line that mentions it."""
    room = _MOST_TERMS

    def spend(term: Term) -> Term:
        """Entries that each use the one before twice would grow without bound."""
        nonlocal room
        room -= 1
        if room < 0:
            raise fault(entry.path, entry.line, "the entry is too long once each 'like' is written out")
        for part in term.operands:
            if isinstance(part, Term):
                spend(part)
        return term

    def expand(terms: Sequence[Term]) -> Summary:
        done: list[Term] = []
        for term in terms:
            parts = cast(Summary, term.operands)
            if term.op in ("like", "repeat"):
                summary = summary_of(cast(str, parts[0]), cast(int, parts[1]))
                body = [spend(_substituted(effect, parts[2:])) for effect in summary]
                done += body if term.op == "like" else [Term("loop"), *body, Term("end_loop")]
            else:
                done.append(Term(term.op, expand(parts)) if term.op in ("if", "branch") else term)
        return tuple(done)

    return expand(effects)


def _substituted(term: Term, values: Summary) -> Term:
    if term.op not in ("arg", "args"):
        parts = [_substituted(part, values) if isinstance(part, Term) else part for part in term.operands]
        return Term(term.op, tuple(parts))
    first = cast(int, term.operands[0])
    if values and values[-1].op == "args" and first >= len(values) - 1:  # a last `args(N)` passes each of them on
        return Term(term.op, (cast(int, values[-1].operands[0]) + first - len(values) + 1,))
    return values[first] if term.op == "arg" and first < len(values) else Term("union", values[first:])
