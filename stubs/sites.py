"""Narrows a summary to one call, by what is known of the target, the program and the arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, cast

from fsptr.stubs.formats import conversions
from fsptr.stubs.targets import has_trait, size_of
from fsptr.stubs.terms import Summary, Term

_UNCERTAIN = {"read": "may_read", "write": "may_write", "free": "may_free"}


class Site(NamedTuple):
    """The two functions take an argument's position, and give None unless it is constant."""

    triple: str
    word: int
    uses: Callable[[str], bool]
    number: Callable[[int], tuple[int, int] | None] = lambda _: None  # its value and its width in bits
    text: Callable[[int], str | None] = lambda _: None

    def size(self, term: Term) -> int | None:
        """Of a `size` or a `sizeof`, in bytes."""
        if term.op == "sizeof":
            return size_of(self.triple, self.word, cast(str, term.operands[0]))
        byte_count, word_count = cast(Sequence[int], term.operands)
        return byte_count + word_count * self.word


def specialize(summary: Summary, site: Site) -> Summary:
    """The result has no `if` and no `scan`."""
    return tuple(_effects(summary, site, certain=True))


def _effects(summary: Summary, site: Site, certain: bool) -> Iterator[Term]:
    for effect in summary:
        if effect.op == "if":
            branches = list(_possible_branches(cast(Summary, effect.operands), site))
            for branch in branches:
                yield from _effects(cast(Summary, branch.operands), site, certain and len(branches) == 1)
        elif effect.op == "scan":
            yield from _scanned(cast(Term, effect.operands[0]), cast(Term, effect.operands[1]), site)
        elif certain:
            yield effect
        elif effect.op == "copy":
            target, source, *size = effect.operands
            yield Term("spray", (target, Term("contents", (source, *size)), *size))
        elif effect.op == "fill":
            target, byte, *size = effect.operands
            yield Term(
                "spray",
                (target, byte if byte == Term("null") else Term("union", (Term("null"), Term("integer"), byte)), *size),
            )
        else:
            yield Term(_UNCERTAIN.get(effect.op, effect.op), effect.operands)


def _possible_branches(parts: Summary, site: Site) -> Iterator[Term]:
    for condition, branch in zip(parts[:-1:2], parts[1::2], strict=True):
        holds = _holds(condition, site)
        if holds is not False:
            yield branch
        if holds:
            return
    yield parts[-1]


def _holds(condition: Term, site: Site) -> bool | None:
    """None if it may go either way."""
    op, operands = condition
    if op == "among":
        subject, bounds = cast(Term, operands[0]), cast(Sequence[int], operands[1:])
        known = site.number(cast(int, subject.operands[0])) if subject.op == "arg" else None
        if known is None:
            return None
        number, bits = known  # IR does not say whether it is signed
        return any(
            (number - first) % (1 << bits) < end - first for first, end in zip(bounds[::2], bounds[1::2], strict=True)
        )
    if op == "uses":
        return any(site.uses(cast(str, name)) for name in operands)
    if op == "target":
        answers = [has_trait(site.triple, site.word, cast(str, trait)) for trait in operands]
    else:
        answers = [_holds(cast(Term, part), site) for part in operands]
    if op == "not":
        return None if answers[0] is None else not answers[0]
    decisive = op != "and"
    return decisive if decisive in answers else None if None in answers else not decisive


def _scanned(pattern: Term, targets: Term, site: Site) -> Iterator[Term]:
    text = site.text(cast(int, pattern.operands[0])) if pattern.op == "arg" else None
    found = None if text is None else conversions(text, site.word)
    if found is None:
        yield Term("may_write", (targets,))
        yield Term("store", (targets, Term("union", (Term("new"), Term("integer")))))
        return
    for conversion in found:
        target = (
            Term("arg", (cast(int, targets.operands[0]) + conversion.position,)) if targets.op == "args" else targets
        )
        yield Term("may_write", (target, Term("size", (conversion.size, 0))) if conversion.size else (target,))
        if conversion.allocates or conversion.may_be_address:
            yield Term("store", (target, Term("new" if conversion.allocates else "integer")))
