"""The pointer IR: the paper's small language in partial SSA form, as flat tables. Nothing past here sees LLVM."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from enum import IntEnum
from typing import NamedTuple

from fsptr.ir.layouts import FIRST_TYPES, VOID, Layout
from fsptr.ir.steps import Access, Step

NONE = -1

# The first four objects, and the constant variables that point to them, have these numbers.
NULL, UNINITIALIZED, INTEGER, EXTERNAL = range(4)


class Op(IntEnum):
    """What a statement does, in terms of its columns in `Program`."""

    LABEL = 0  # starts block `detail`
    ALLOC = 1  # result = &objects[detail]
    COPY = 2  # result = the union of operands[first : first + second]
    OFFSET = 3  # result = first, moved by steps[detail]
    LOAD = 4  # result = *first, by accesses[detail]; without a result it only reads
    STORE = 5  # *first = second, by accesses[detail]; without a value it only writes
    CALL = 6  # calls[detail]
    RET = 7  # the function's one exit
    RESUME = 8  # control may come back here from anywhere under this function (setjmp)
    NOTE = 9  # calls[detail] went to a library; the statements that follow are its effects
    FREE = 10  # releases first; detail is 1 if it surely does


class ObjectKind(IntEnum):
    NULL = 0
    UNINITIALIZED = 1
    INTEGER = 2  # a plain number used as an address
    EXTERNAL = 3  # memory and code that only unknown functions have seen
    LIBRARY = 4  # a block that a known library owns
    FUNCTION = 5
    GLOBAL = 6
    STACK = 7
    HEAP = 8
    VARARGS = 9


class Room(IntEnum):
    """Flags for what an object allows beside its type."""

    AFTER = 1  # it may be longer
    BYTES = 2  # it is also used as characters
    LITERAL = 4  # nothing: it is a string literal, and so no struct
    LIBRARY = 8  # a library made it, and its stubs put pointers anywhere in it
    STRING = 16  # nothing, unless a cast shows it: its characters are a string
    TRAILER = 32  # as AFTER, and its size is that of one struct plus something
    HANDLE = 64  # a library made it for itself, as it was given no size
    MANY_ADDRESSES = 128  # each thread has its own, or the linker may merge it with another


class MemoryObject(NamedTuple):
    """An address-taken variable, a function or an allocation site."""

    kind: int
    name: str  # the IR name; for a heap object, that of the allocator
    function: int = NONE  # the function that owns it
    instruction: int = NONE  # of an allocating call; see `Call`
    size: int = 0  # 0 if unknown
    stride: int = 0  # the element size of a declared array
    single: bool = False  # one block for each activation of its function, or one for the whole run
    constant: bool = False
    flat: bool = False  # has no parts worth telling apart
    initial: int = 0  # what it may hold without any store, as bits 1 << NULL, 1 << UNINITIALIZED, 1 << INTEGER
    debug: int = NONE  # its variable in the debug info, or the location of its allocating call
    code: int = NONE  # the function that runs when it is called
    original: int = NONE  # of a clone's object: the one in the source's function that it repeats
    type: int = VOID  # of each element
    header: int = 0  # the bytes that an allocator keeps before the first
    room: int = 0
    is_split: bool = False  # of a declared array: a constant index names one element
    newest_of: int = NONE  # the heap object whose newest block it is; see fsptr.ir.lower.newest


class FunctionKind(IntEnum):
    DEFINED = 0
    STUB = 1
    UNKNOWN = 2  # neither body nor stub
    SYNTHETIC = 3  # the program's start and end, and the code that we cannot see


class Function(NamedTuple):
    name: str
    kind: int
    start: int  # its statements are start <= s < end, in reverse postorder of their blocks
    end: int
    parameters: tuple[int, ...] = ()
    rest: int = NONE  # receives every argument past the parameters
    results: tuple[int, ...] = ()
    residual: int = NONE  # of an allocation wrapper: its result, less what each call site accounts for itself
    signature: str = ""
    debug: int = NONE
    address_taken: bool = False
    original: int = NONE  # of a clone: the function of the source whose name and statements it repeats
    site: int = NONE  # the call that it is kept for, if its other calls have other instances


class Call(NamedTuple):
    function: int  # the callee of a direct call
    pointer: int  # the callee of an indirect one
    arguments: tuple[int, ...] = ()
    results: tuple[int, ...] = ()
    residual: int = NONE  # receives the callee's residual, or its results if it has none
    instruction: int = NONE  # its position among its function's LLVM instructions; NONE if the source has no such call
    via: str = ""  # the library function that makes this call
    concurrent: bool = False  # the callee may run at any later time


class BindingKind(IntEnum):
    VALUE = 0  # from here on, the source variable has this value
    ADDRESS = 1  # the source variable lives at this address
    LOST = 2  # the compiler kept no value that we can follow
    NARROWED = 3  # it keeps its value, of which a test or a dereference has shown more


class Binding(NamedTuple):
    """Ties a source variable to the pointer IR."""

    marks: int  # how many marks come before it
    after: int  # the statement that it follows
    variable: int  # in the debug info
    kind: int
    value: int
    step: int
    fragment: int  # the byte offset within the variable, or NONE for all of it


def rows_between(table: array[int], width: int, column: int, statements: range) -> range:
    """The rows that belong to these statements, of a flat table that is sorted by a column of statements."""
    rows, ends = range(len(table) // width), (statements.start, statements.stop)
    first, last = (bisect_left(rows, at, key=lambda row: table[row * width + column]) for at in ends)
    return rows[first:last]


def _column() -> array[int]:
    return array("i")


class Program:
    """A whole program. Statement s is row s of the columns from `op` to `location`."""

    def __init__(self, word: int) -> None:
        self.word = word  # the size of a pointer
        self.largest_struct = 0
        self.variable_count = 0
        self.objects: list[MemoryObject] = []
        self.functions: list[Function] = []
        self.entry = NONE
        self.calls: list[Call] = []
        self.steps: list[Step] = []
        self.accesses: list[Access] = []
        self.signatures: list[str] = []
        self.has_types = False  # if not, no step but READ_AS looks at what memory is taken for
        self.is_sifted = False  # it was lowered with types, which now only say which objects an access can apply to
        self.types: list[Layout] = list(FIRST_TYPES)
        self.puns = _column()  # rows of two structs that the program casts between, though they do not agree
        self.links = _column()  # the structs that link memory of any type into a list
        self.free_lists = _column()  # those of them that an allocator takes its blocks from
        self.pools = _column()  # the functions that hand out pieces of a pool or of a free list
        self.pool_headers = _column()  # the structs that pools use for themselves, and so are in no piece of theirs
        self.string_members = _column()  # rows of (struct, offset) for the character arrays that hold strings
        self.overlays = _column()  # if it is sifted: rows of (type, Overlay); see fsptr.ir.passes.sifting
        self.device = NONE  # with types: the memory at addresses that the program makes up
        self.constants = _column()  # rows of (variable, object, step)
        self.cloned_variables = _column()  # rows of (a clone's variable, that of the source's function, the clone)
        self.clone_budget = 0  # the statements that clones were allowed to add
        self.left_mixed = _column()  # the functions that the budget left without clones, the most harmful first

        self.op = _column()
        self.result = _column()
        self.first = _column()
        self.second = _column()
        self.detail = _column()
        self.location = _column()  # in the debug info
        self.operands = _column()

        self.block_start = _column()  # with one more entry that ends the last block
        self.block_live = _column()  # 0 if no run can get there, whatever the pointers are
        self.block_returns = _column()  # 0 if no run gets from there to the function's exit
        self.successor_start = _column()
        self.successors = _column()

        self.paths = _column()  # the path IR, which only checkers read: see fsptr.ir.paths
        self.path_arguments = _column()
        self.path_constants = _column()
        self.path_initials = _column()
        self.path_library = _column()
        self.path_listed = _column()  # the objects whose address is in some global's initializer
        self.path_texts: list[str] = []  # short arrays of characters, as LLVM spells them

        self.metadata = b""  # the debug info, as text
        self.marks = _column()  # rows of (statement, location): code from that location starts after the statement
        self.bindings = _column()  # rows of Binding
        self.value_names: list[str] = []  # for each function, the names of its IR values, a line each
        self.value_start = _column()
        self.values = _column()  # rows of (variable, step), one for each name

    def function_of(self, statement: int) -> int:
        return bisect_right(self.functions, statement, key=lambda function: function.start) - 1

    def block_of(self, statement: int) -> int:
        return bisect_right(self.block_start, statement) - 1

    def successors_of(self, block: int) -> array[int]:
        return self.successors[self.successor_start[block] : self.successor_start[block + 1]]

    def operands_of(self, statement: int) -> array[int]:
        return self.operands[self.first[statement] : self.first[statement] + self.second[statement]]

    def statements_of(self, block: int) -> range:
        """Without its label."""
        return range(self.block_start[block] + 1, self.block_start[block + 1])

    def pointer_of(self, statement: int) -> int:
        """The variable that an OFFSET, a LOAD, a STORE or a FREE goes through."""
        return self.first[statement]

    def stored_by(self, store: int) -> int:
        return self.second[store]

    def step_of(self, offset: int) -> int:
        return self.detail[offset]

    def access_of(self, statement: int) -> int:
        """The number of a LOAD's or a STORE's row in `accesses`."""
        return self.detail[statement]

    def access_at(self, statement: int) -> Access:
        return self.accesses[self.detail[statement]]

    def call_at(self, statement: int) -> Call:
        return self.calls[self.detail[statement]]

    def allocated_by(self, allocation: int) -> int:
        return self.detail[allocation]

    def surely_frees(self, free: int) -> bool:
        return bool(self.detail[free])

    def owner_name(self, made: MemoryObject) -> str:
        """Of the function that owns the object, or empty."""
        return "" if made.function == NONE else self.functions[made.function].name

    def named_values(self, function: int) -> list[tuple[str, int, int]]:
        """(IR name, variable, step) for each value that can hold a pointer; an aggregate has one for each member."""
        rows = self.values[2 * self.value_start[function] : 2 * self.value_start[function + 1]]
        return list(zip(self.value_names[function].split("\n"), rows[::2], rows[1::2], strict=False))
