"""Reads types and values at a position in the canonical text, which LLVM has verified and printed."""

from libc.stdlib cimport strtoll
from libc.string cimport memchr, memcmp, strchr, strlen, strncmp

from fsptr.ir.codes cimport INTEGER, NONE, NULL_TARGET, STEP_ANYWHERE, STEP_STAY, UNINITIALIZED
from fsptr.ir.scan.values cimport (
    AT_OFFSET, FIRST_PAGE, MADE_UP, TYPE_ARRAY, TYPE_NUMBER, TYPE_POINTER, TYPE_STRUCT, TYPE_VECTOR, TYPE_VOID, Type,
    Value, address_arithmetic, convert_number, make_value, moved, scalar_type, sequence_type, struct_type,
)

from fsptr.ir.errors import InputError, LimitError
from fsptr.ir.steps import displacement

cdef int DEEPEST_NESTING = 200
cdef dict FLOAT_BITS = {
    b"half": 16, b"bfloat": 16, b"float": 32, b"double": 64, b"x86_fp80": 80, b"fp128": 128, b"ppc_fp128": 128,
}
cdef frozenset TYPE_WORDS = frozenset([*FLOAT_BITS, *b"ptr void label metadata token x86_amx target opaque".split()])
cdef frozenset CASTS = frozenset(b"bitcast addrspacecast ptrtoint ptrtoaddr inttoptr trunc".split())
cdef frozenset VALUE_WORDS = CASTS | frozenset(
    b"null undef poison zeroinitializer true false none splat getelementptr add sub mul xor shl extractelement "
    b"insertelement shufflevector blockaddress dso_local_equivalent no_cfi ptrauth asm c".split()
)


cdef inline bint is_digit(char c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint in_word(char c) noexcept:
    return c'a' <= c <= c'z' or is_digit(c) or c'A' <= c <= c'Z' or c == c'_' or c == c'.' or c == c'$' or c == c'-'


cdef const char* find(const char* start, const char* end, const char* wanted) noexcept:
    """The first place in [start, end) where `wanted` stands, or NULL."""
    cdef Py_ssize_t length = strlen(wanted)
    while end - start >= length:
        start = <const char*>memchr(start, wanted[0], end - start - length + 1)
        if start == NULL or memcmp(start, wanted, length) == 0:
            return start
        start += 1
    return NULL


cdef str display_name(bytes name):
    """An IR name without its quotes and escapes."""
    if name.startswith(b'"'):
        name = b"\\".join([unescape(piece) for piece in name[1:-1].split(b"\\\\")])
    return name.decode("utf-8", "backslashreplace")


cdef bytes unescape(bytes piece):
    head, *escaped = piece.split(b"\\")
    # A line break stays escaped, because names are kept one to a line.
    return head + b"".join([b"\\" + e if e[:2] == b"0A" else bytes([int(e[:2], 16)]) + e[2:] for e in escaped])


cdef class Cursor:
    def __init__(self, bytes text, layout, steps):
        self.text, self.layout, self.steps = text, layout, steps
        self.start = self.at = text
        self.types, self.type_definitions, self.symbols, self.locals = {}, {}, {}, {}
        self.void, self.pointer = self.scalar(b"void"), self.scalar(b"ptr")
        self.byte, self.int32, self.int64 = self.scalar(b"i8"), self.scalar(b"i32"), self.scalar(b"i64")

    cdef bint accept(self, const char* word) noexcept:
        cdef size_t length = 0
        while word[length]:
            if self.at[length] != word[length]:
                return False
            length += 1
        self.at += length
        return True

    cdef int expect(self, const char* word) except -1:
        if not self.accept(word):
            line = self.text.count(b"\n", 0, self.at - self.start) + 1
            found = self.text[self.at - self.start:][:40].partition(b"\n")[0].decode("ascii", "replace")
            raise InputError(f"line {line} of the linked module has IR that fsptr cannot read, near {found!r}")
        return 0

    cdef void skip_word(self) noexcept:
        while in_word(self.at[0]):
            self.at += 1

    cdef void skip_string(self) noexcept:
        cdef const char* closing = strchr(self.at + 1, c'"')
        self.at = closing + 1 if closing else self.at + strlen(self.at)

    cdef void skip_brackets(self) noexcept:
        cdef int level = 0
        while self.at[0]:
            if self.at[0] == c'"':
                self.skip_string()
                continue
            level += (self.at[0] == c'(') - (self.at[0] == c')')
            self.at += 1
            if level <= 0:
                return

    cdef long long integer(self) noexcept:
        cdef char* end
        cdef long long number = strtoll(self.at, &end, 10)
        self.at = end
        return number

    cdef bytes word(self):
        cdef const char* begin = self.at
        if self.at[0] == c'"':
            self.skip_string()
        else:
            self.skip_word()
        return begin[:self.at - begin]

    cdef bytes name(self):
        self.at += 1
        return self.word()

    cdef Value local(self, bytes name):
        found = self.locals.get(name)
        if found is None:
            found = self.locals[name] = make_value(self.pointer, NONE)
        return <Value>found

    cdef int descend(self) except -1:
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            raise LimitError(f"a type or a constant is nested more than {DEEPEST_NESTING} levels deep")
        return 0

    cdef Type scalar(self, bytes spelling):
        cdef int word = self.layout.word
        found = self.types.get(spelling)
        if found is not None:
            return <Type>found
        text = spelling.decode()
        if text.startswith("ptr"):
            size, alignment = self.layout.pointer(int(text[3:] or 0))
            found = scalar_type(TYPE_POINTER, size * 8, alignment, word, "ptr")
        elif spelling in FLOAT_BITS:
            bits = FLOAT_BITS[spelling]
            found = scalar_type(TYPE_NUMBER, bits, self.layout.alignment("f", bits), word, text)
        elif text[1:].isdigit():
            found = scalar_type(TYPE_NUMBER, int(text[1:]), self.layout.alignment("i", int(text[1:])), word, text)
        else:
            found = scalar_type(TYPE_VOID, 0, 1, word, text)
        self.types[spelling] = found
        return <Type>found

    cdef bint at_type(self) noexcept:
        cdef const char* begin = self.at
        cdef char c = begin[0]
        if c == c'%' or c == c'[' or c == c'{' or c == c'<' or (c == c'i' and is_digit(begin[1])):
            return True
        if strncmp(begin, b"ptr", 3) == 0 and not in_word(begin[3]):
            return True
        found = self.word() in TYPE_WORDS
        self.at = begin
        return found

    cdef Type type(self):
        cdef const char* at = self.at
        cdef Type found
        if at[0] == c'p' and at[1] == c't':
            self.at += 3
            if not self.accept(b" addrspace("):
                return self.pointer
            found = self.scalar(b"ptr" + self.word())
            self.at += 1
            return found
        if at[0] == c'i' and is_digit(at[1]):
            self.at += 1
            bits = self.integer()
            if bits == 32 or bits == 64 or bits == 8:
                return self.int32 if bits == 32 else self.int64 if bits == 64 else self.byte
            return self.scalar(at[:self.at - at])
        if at[0] == c'%' or at[0] == c'[' or at[0] == c'{' or at[0] == c'<':
            self.descend()
            found = self.compound_type()
            self.depth -= 1
            return found
        if not self.at_type():
            self.expect(b"a type")
        found = self.scalar(self.word())
        if self.at[0] == c'(':
            self.skip_brackets()
        return found

    cdef Type compound_type(self):
        cdef const char* begin = self.at
        cdef Type element, found
        cdef bint packed, vector
        if begin[0] == c'%':
            self.name()
            spelling = begin[:self.at - begin]
            found = self.types.get(spelling)
            if found is None:
                begin, self.at = self.at, self.start + <Py_ssize_t>self.type_definitions[spelling]
                found = self.types[spelling] = self.type()
                if found.kind == TYPE_STRUCT:
                    found.name = display_name(spelling[1:])
                self.largest_struct = max(self.largest_struct, found.size)
                self.at = begin
            return found
        packed = self.accept(b"<{")
        if packed or self.accept(b"{"):
            fields = []
            while self.accept(b" ") and self.at[0] != c'}':
                fields.append(self.type())
                self.accept(b",")
            self.expect(b"}>" if packed else b"}")
            return struct_type(fields, packed)
        vector = begin[0] == c'<'
        self.at += 1
        # A scalable vector is as long as the longest that hardware can have.
        scale = 16 if self.accept(b"vscale x ") else 1
        count = self.integer() * scale
        self.expect(b" x ")
        element = self.type()
        self.at += 1
        spelling = begin[:self.at - begin]
        found = self.types.get(spelling)
        if found is None:
            alignment = self.layout.alignment("v", element.stored * count * 8) if vector else element.alignment
            found = sequence_type(TYPE_VECTOR if vector else TYPE_ARRAY, element, count, alignment, self.layout.word)
            self.types[spelling] = found
        return found

    cdef Type type_after_keywords(self):
        cdef const char* before
        while not self.at_type():
            before = self.at
            self.word()
            if self.at[0] == c'(':
                self.skip_brackets()
            if not (self.accept(b" ") or self.accept(b"=")) and self.at == before:
                self.expect(b"a type")
        return self.type()

    cdef int skip_attributes(self) except -1:
        """Moves from the end of a type to the value after it, if any, and leaves a byval type in `by_value`."""
        cdef const char* begin
        self.by_value = None
        while self.accept(b" "):
            if self.accept(b"noundef"):
                continue
            begin = self.at
            if not (c'a' <= begin[0] <= c'z' or begin[0] == c'"'):
                break
            word = self.word()
            if word in VALUE_WORDS:
                self.at = begin
                break
            if word == b"byval":
                self.at += 1
                self.by_value = self.type()
                self.at += 1
            elif self.at[0] == c'(':
                self.skip_brackets()
            elif (word == b"align" and self.accept(b" ")) or self.accept(b"="):
                self.word()
        return 0

    cdef Value typed_value(self):
        cdef Type type = self.type()
        self.skip_attributes()
        return self.value(type)

    cdef Value value(self, Type type):
        cdef char c = self.at[0]
        cdef Value found
        if c == c'%':
            found = self.local(self.name())
            found.type = type
        elif c == c'@':
            found = self.symbols[self.name()]
        elif is_digit(c) or c == c'-':
            found = make_value(type, NONE)
            found.number = self.integer()
            found.is_number = not in_word(self.at[0])
            while in_word(self.at[0]) or self.at[0] == c'+':
                self.at += 1
        else:
            self.descend()
            found = self.keyword_value(type)
            self.depth -= 1
        found.uses += 1
        return found

    cdef list elements(self, char closing):
        parts = []
        self.accept(b" ")
        while self.at[0] != closing:
            if is_digit(self.at[0]):
                self.integer()
            else:
                parts.append(self.typed_value())
            self.accept(b",")
            self.accept(b" ")
        self.at += 1
        return parts

    cdef Value keyword_value(self, Type type):
        cdef Value made = make_value(type, NONE)
        if self.accept(b"<{"):
            made.parts = self.elements(c'}')
            self.at += 1
        elif self.at[0] == c'{' or self.at[0] == c'[' or self.at[0] == c'<':
            self.at += 1
            made.parts = self.elements(self.at[-1] + 2)  # each closing bracket comes two after its opening one
        elif self.accept(b'c"'):
            self.at -= 1
            self.skip_string()
        else:
            word = self.word()
            if word == b"null" or word == b"zeroinitializer":
                made.variable, made.is_number = NULL_TARGET, True
            elif word == b"undef" or word == b"poison":
                made.variable = UNINITIALIZED
            elif word == b"true" or word == b"false":
                made.is_number, made.number = True, word == b"true"
            elif word == b"blockaddress":
                self.skip_brackets()
                made.variable = INTEGER
            elif word == b"dso_local_equivalent" or word == b"no_cfi":
                self.at += 1
                return self.value(type)
            elif not word:
                self.expect(b"a value")
            elif word != b"none":
                return self.expression(type, word)
        return made

    cdef Value expression(self, Type type, bytes operation):
        cdef Value made = make_value(type, NONE)
        while self.at[0] != c'(':
            self.expect(b" ")
            if self.word() == b"inrange":
                self.skip_brackets()
        self.at += 1
        if operation == b"getelementptr":
            source = self.type()
            self.expect(b",")
            operands = self.elements(c')')
            made.assign(address_arithmetic(self.steps, source, operands))
            made.pointee = AT_OFFSET if made.object != NONE else (<Value>operands[0]).pointee
            if made.variable == NULL_TARGET:  # an offsetof of the program's own
                offset = displacement(self.steps.steps, made.step)
                made.variable, made.step, made.is_number, made.number = INTEGER, STEP_STAY, bool(offset), offset or 0
        elif operation in CASTS:
            operand = self.typed_value()
            convert_number(made.assign(operand), (<Value>operand).type, False)
            self.expect(b" to ")
            self.type()
            self.expect(b")")
            if made.variable == NONE and made.parts is None:
                made.variable = INTEGER
                made.pointee = MADE_UP if type.has_pointer and abs(made.number) >= FIRST_PAGE else made.pointee
        elif operation == b"splat" or operation == b"ptrauth":
            made.parts = self.elements(c')')[:1]
        else:
            made.parts = [moved(part, STEP_ANYWHERE) for part in self.elements(c')') if not (<Value>part).is_number]
        return made
