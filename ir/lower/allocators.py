"""What a call does, beside running the body, to a function that a stub file declares an allocator or a deallocator."""

from __future__ import annotations

from fsptr.ir.errors import InputError
from fsptr.ir.scan.module import Symbol
from fsptr.stubs import Stubs, Summary, Term


def declared_effects(stubs: Stubs, symbol: Symbol) -> Summary:
    """The effects as a stub would have them, like those of malloc, realloc and free. Empty if nothing is declared."""
    allocator, released = stubs.allocator(symbol.name), stubs.deallocator(symbol.name)
    effects = [] if released is None else [Term("free", (_argument("deallocator", symbol, released),))]
    if allocator is not None:
        if not symbol.type.wide or symbol.type.leaf_count != 1:
            raise InputError(f"a stub file declares '{symbol.name}' an allocator, but it does not return a pointer")
        results = [Term("new_zeroed" if allocator.zeroed else "new"), *[Term("null")] * allocator.may_fail]
        if allocator.resized is not None:
            results.append(old := _argument("allocator", symbol, allocator.resized))
            if allocator.resized != released:
                effects.append(Term("may_free", (old,)))
        effects.append(Term("return", (Term("union", tuple(results)),)))
    return tuple(effects)


def _argument(kind: str, symbol: Symbol, position: int) -> Term:
    count, entry = len(symbol.parameter_types), f"the stub entry '{kind} {symbol.name}' names arg{position}"
    if position >= count:
        raise InputError(f"{entry}, but the function has {count} parameter{'s' * (count != 1)}; the first is arg0")
    if not symbol.parameter_types[position].wide:
        raise InputError(f"{entry}, but that parameter is not a pointer")
    return Term("arg", (position,))
