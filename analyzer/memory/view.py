"""What a pointer takes its memory for.

A *view* is a C type and a position in it. A declared object starts with a view of its declared type, and a heap block
with one of the type that its allocating call uses it as. Memory of no type, and storage, gain a view at a cast. Since
the view travels with the pointer, one pool can have many. A member access keeps a target only if its view agrees with
the struct as far as that member. docs/assumptions.md says what that takes for granted.
"""

from __future__ import annotations

from typing import NamedTuple

from fsptr.ir.layouts import EVERYTHING, VOID
from fsptr.ir.program import NONE

SOMEWHERE = -EVERYTHING  # a position that is not known
ANY_TYPE = -2  # as a lease: the function hands the piece on, and its caller says what it is
BESIDE = -3  # as a lease, less a type: it lies in the storage of that type, or before or after it
LEASED_TYPES = 1 << 20  # the lease of a new piece is its type, plus this times a number for the call that asked

# The marks of a view.
OPEN_END = 1 << 0  # something else may follow the type
OPEN_START = 1 << 1  # or come before it
BYTES = 1 << 2  # the program has asked for the bytes or words of the object, whatever its type
MOVED = 1 << 3  # by byte arithmetic, so a struct need only agree in the member that is used
WALKED = 1 << 4  # perhaps past the last element, into what follows
PUNNED = 1 << 5  # a visible cast has laid this type over another
CUT = 1 << 6  # a pool has just handed it out
RECYCLED = 1 << 7  # it has been on a free list
TEXT = 1 << 8  # wherever it is, it is at a number
CONVERTED = 1 << 9  # to a pointer to a struct that it does not agree with, which may only be passed around
FROM_UNION = 1 << 10  # the value was read as a number from a union of several kinds of pointer
LIBRARY = 1 << 11  # a library or a call made the memory, and puts whole pointers at places that we do not know
WORDS = 1 << 12  # as BYTES, and through a pointer to pointers
UNNAMED = 1 << 13  # it was a variadic argument, which `va_arg` reads as text only if it leads to characters
INDEXED = 1 << 14  # in an array within a union, whose other members may lie under any element
ARGUMENTS = 1 << 15  # it is the block of a call's variadic arguments
NEW_PIECE = 1 << 17  # as CUT, and by a pool that never hands out the same memory twice
STRING = 1 << 16  # the object holds a string, so it is no storage unless a cast shows that
OVERLAID = 1 << 18  # the type is not the one that the object started with
ALONE = 1 << 19  # the object was asked for as one of the type and a trailer
OPEN = OPEN_END | OPEN_START
LOOSE = CONVERTED | UNNAMED | BYTES | WORDS | MOVED | WALKED | TEXT  # a member access that agrees clears these
_HISTORY = CUT | RECYCLED | PUNNED | LIBRARY | ARGUMENTS  # these outlive a change of type


class View(NamedTuple):
    type: int = VOID
    position: int = 0
    marks: int = 0
    lease: int = NONE  # of a block from a pool: the type that was asked for
    change: int = 0  # a Change, while the address is a number


UNTYPED = View()


def retyped(view: View, type: int, marks: int = 0) -> View:
    return View(type, 0, view.marks & _HISTORY | OPEN | OVERLAID | marks, view.lease, view.change)


def beside(view: View, type: int) -> View:
    return retyped(view._replace(lease=BESIDE - view.type) if view.lease == NONE else view, type)


def untyped(view: View) -> View:
    return View(VOID, 0, view.marks & _HISTORY, view.lease, view.change)


def lost(view: View) -> View:
    return view._replace(position=SOMEWHERE, marks=view.marks & ~WALKED | MOVED)
