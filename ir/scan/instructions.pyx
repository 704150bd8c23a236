"""Reads a function's body into basic blocks of instructions."""

cimport cython
from libc.stdlib cimport atoi
from libc.string cimport strchr, strncmp

from fsptr.ir.codes cimport BIND_ADDRESS, BIND_LOST, BIND_VALUE, NONE
from fsptr.ir.paths cimport codes
from fsptr.ir.scan.cursor cimport Cursor, display_name, find
from fsptr.ir.scan.values cimport Type, Value, make_value, struct_type


cdef dict OPCODES = {
    name: opcode
    for opcode, names in [
        (NO_EFFECT, b"icmp fcmp fence"),
        (ALLOCA, b"alloca"),
        (LOAD, b"load"),
        (STORE, b"store"),
        (GETELEMENTPTR, b"getelementptr"),
        (CAST, b"bitcast addrspacecast ptrtoint ptrtoaddr trunc zext sext freeze"),
        (INTTOPTR, b"inttoptr"),
        (ARITHMETIC, b"add udiv sdiv urem srem lshr ashr and or xor fadd fsub fmul fdiv frem fneg"),
        (ARITHMETIC, b"fptrunc fpext fptoui fptosi uitofp sitofp"),
        (MULTIPLY, b"mul"),
        (SHIFT_LEFT, b"shl"),
        (SUBTRACT, b"sub"),
        (SELECT, b"select"),
        (SHUFFLE, b"extractelement insertelement shufflevector"),
        (PHI, b"phi"),
        (EXTRACTVALUE, b"extractvalue"),
        (INSERTVALUE, b"insertvalue"),
        (ATOMICRMW, b"atomicrmw"),
        (CMPXCHG, b"cmpxchg"),
        (VA_ARG, b"va_arg"),
        (LANDINGPAD, b"landingpad"),
        (CALL, b"call tail musttail notail invoke callbr"),
        (RET, b"ret"),
        (BRANCH, b"br switch indirectbr unreachable resume"),
    ]
    for name in names.split()
}
cdef dict OPERATORS = {
    b"add": codes.ADD, b"sub": codes.SUBTRACT, b"mul": codes.MULTIPLY, b"and": codes.AND, b"or": codes.OR,
    b"xor": codes.XOR, b"shl": codes.SHIFT_LEFT, b"lshr": codes.UNSIGNED_SHIFT_RIGHT, b"ashr": codes.SHIFT_RIGHT,
    b"sdiv": codes.DIVIDE, b"udiv": codes.UNSIGNED_DIVIDE, b"srem": codes.REMAINDER, b"urem": codes.UNSIGNED_REMAINDER,
    b"zext": codes.ZERO_EXTEND, b"trunc": codes.TRUNCATE,
}
# With whether the operands change places.
cdef dict PREDICATES = {
    b"eq": (codes.EQUAL, 0), b"ne": (codes.UNEQUAL, 0), b"slt": (codes.LESS, 0), b"sgt": (codes.LESS, 1),
    b"sge": (codes.AT_LEAST, 0), b"sle": (codes.AT_LEAST, 1), b"ult": (codes.BELOW, 0), b"ugt": (codes.BELOW, 1),
    b"uge": (codes.NOT_BELOW, 0), b"ule": (codes.NOT_BELOW, 1),
}


@cython.final
@cython.no_gc
cdef class Instruction:
    """`type` is the type allocated, indexed or returned. `extra` holds byval types, indices, or the blocks named."""


@cython.final
cdef class BasicBlock:
    def __cinit__(self):
        self.instructions, self.successors, self.predecessors = [], [], []
        self.order = NONE


cdef inline bint continues_instruction(const char* line) noexcept:
    return strncmp(line, b"  ]", 3) == 0 or (strncmp(line, b"    ", 4) == 0 and line[4] != c'#')


cdef class BodyScanner(Cursor):
    cdef BasicBlock block(self, bytes name):
        found = self.blocks.get(name)
        if found is None:
            found = self.blocks[name] = BasicBlock.__new__(BasicBlock)
        return <BasicBlock>found

    cdef list body(self):
        """Reads from the end of a `define` line to the closing brace. The first block is the entry."""
        cdef BasicBlock block = None
        cdef Instruction made
        cdef int number = NONE
        cdef list blocks = []
        cdef const char* following
        self.blocks = {}
        self.lifetime_start = self.symbols.get(b"llvm.lifetime.start.p0")
        self.lifetime_end = self.symbols.get(b"llvm.lifetime.end.p0")
        self.end = strchr(self.at, c'\n')
        while self.end[1] != c'}':
            self.at = self.end + 1
            self.end = strchr(self.at, c'\n')
            if self.at[0] == c'\n' or self.at[0] == c';':
                continue
            if self.at[0] != c' ':
                block = self.block(self.word())
                blocks.append(block)
                continue
            if block is None:
                # An entry block without a label takes the number after the unnamed parameters.
                block = self.block(b"%d" % sum([name.isdigit() for name in self.locals]))
                blocks.append(block)
            if self.accept(b"    #dbg_"):
                made = self.debug_record()
            else:
                following = self.end + 1
                while continues_instruction(following):
                    self.end = strchr(following, c'\n')
                    following = self.end + 1
                number += 1
                self.at += 2
                made = self.instruction(block)
            if made is not None:
                made.number = number
                block.instructions.append(made)
        return blocks

    cdef Instruction instruction(self, BasicBlock block):
        cdef Instruction made = Instruction.__new__(Instruction)
        cdef const char* found
        cdef const char* begin
        if self.at[0] == c'%':
            made.result = self.local(self.name())
            self.at += 3
        opcode = self.word()
        self.accept(b" ")
        begin = self.at
        made.opcode = OPCODES.get(opcode, UNKNOWN_INSTRUCTION)
        if made.opcode == CALL:
            self.call(made)
        elif made.opcode == UNKNOWN_INSTRUCTION:
            self.unknown(made, opcode)
        elif made.opcode == BRANCH:
            self.branch(made, opcode)
        else:
            if opcode == b"icmp":
                self.accept(b"samesign ")
                made.operation, made.detail = PREDICATES[self.word()]
                self.at += 1
            elif CAST <= made.opcode <= SUBTRACT:
                made.operation = OPERATORS.get(opcode, codes.OTHER)
            self.operands(made)
        found = find(self.at, self.end, b"!dbg !")
        made.location = atoi(found + 6) if found else NONE
        if made.opcode == BRANCH or made.opcode == CALL or made.opcode == UNKNOWN_INSTRUCTION:
            found = find(self.at if made.opcode == CALL else begin, self.end, b"label %")
            while found:
                self.at = found + 6
                block.successors.append(self.block(self.name()))
                found = find(self.at, self.end, b"label %")
            if made.opcode == BRANCH:
                made.extra = block.successors[:]
        return made

    cdef int branch(self, Instruction made, bytes opcode) except -1:
        """The operands are the value tested and, with the `type` of a switch, its cases."""
        cdef const char* found
        if opcode == b"br" and self.accept(b"i1 "):
            made.operands = [self.value(self.scalar(b"i1"))]
        elif opcode == b"switch":
            made.operands = [self.typed_value()]
            made.type = (<Value>made.operands[0]).type
            found = find(self.at, self.end, b"\n    ")
            while found:
                self.at = found + 5
                made.operands.append(self.typed_value())
                found = find(self.at, self.end, b"\n    ")
        return 0

    cdef int operands(self, Instruction made) except -1:
        cdef int opcode = made.opcode
        cdef Value address
        cdef Type type
        # A comparison yields no pointer, but an alloca that it mentions has had its address taken.
        if opcode == NO_EFFECT and made.result is None:
            return 0
        if opcode == ATOMICRMW:
            self.accept(b"volatile ")
            made.detail = self.accept(b"xchg ")
        if opcode == LOAD or opcode == STORE:
            made.is_volatile = self.accept(b"atomic ") | self.accept(b"volatile ")
        type = made.type = self.type_after_keywords()
        made.operands = []
        if opcode == PHI:
            made.extra = []
            while self.accept(b" [ ") or self.accept(b", [ "):
                made.operands.append(self.value(type))
                self.expect(b", ")
                made.extra.append(self.block(self.name()))
                self.expect(b" ]")
        elif opcode != ALLOCA and opcode != LOAD and opcode != GETELEMENTPTR and opcode != LANDINGPAD:
            if opcode == RET and type is self.void:
                return 0
            self.at += 1
            made.operands.append(self.value(type))
        if opcode == NO_EFFECT or ARITHMETIC <= opcode <= SUBTRACT:
            if self.at[0] == c',' and self.at[2] != c'!':
                self.at += 2
                made.operands.append(self.value(type))
        elif opcode == VA_ARG:
            self.expect(b", ")
            type = self.type()
        else:
            while self.accept(b", ") and self.at[0] != c'!' and self.at[0] != c'a':
                if c'0' <= self.at[0] <= c'9':
                    made.extra = (made.extra or []) + [self.integer()]
                else:
                    made.operands.append(self.typed_value())
        if self.accept(b" to "):
            type = self.type()
        if opcode == LOAD or opcode == STORE:
            address = made.operands[-1]
            address.plain_uses += 1
        if made.result is not None:
            made.result.type = result_type(self, made, type)
        return 0

    cdef int call(self, Instruction made) except -1:
        cdef Type type
        made.type = self.type_after_keywords()
        self.at += 1
        if self.at[0] == c'(':
            self.skip_brackets()
            self.at += 1
        if self.accept(b"asm "):
            while self.at[0] != c'"':
                self.at += 1
            made.text = display_name(self.word())
            self.at += 2
            made.text += "\0" + display_name(self.word())
        else:
            made.callee = self.value(self.pointer)
            made.callee.plain_uses += made.callee.function != NONE
        self.expect(b"(")
        made.operands = []
        while not self.accept(b")"):
            type = self.type()
            if type.spelling == "metadata":
                while self.at[0] != c',' and self.at[0] != c')':
                    if self.at[0] == c'(':
                        self.skip_brackets()
                    else:
                        self.at += 1
                made.operands.append(make_value(type, NONE))
            else:
                self.skip_attributes()
                if self.by_value is not None:
                    made.extra = (made.extra or []) + [(len(made.operands), self.by_value)]
                made.operands.append(self.value(type))
            self.accept(b", ")
        if made.result is not None:
            made.result.type = made.type
        if made.callee is not None and (made.callee is self.lifetime_start or made.callee is self.lifetime_end):
            made.opcode, made.detail = NO_EFFECT, 1 + (made.callee is self.lifetime_end)
            (<Value>made.operands[-1]).plain_uses += 1
        return 0

    cdef int unknown(self, Instruction made, bytes opcode) except -1:
        """Takes every name on the line as an operand."""
        cdef const char* begin = self.at
        made.text, made.type, made.operands = opcode.decode(), self.pointer, []
        while self.at < self.end:
            if self.at[0] == c'@':
                made.operands.append(self.value(self.pointer))
            elif self.at[0] == c'%':
                made.operands.append(self.local(self.name()))
                (<Value>made.operands[-1]).uses += 1
            elif self.at[0] == c'"':
                self.skip_string()
            else:
                self.at += 1
        self.at = begin
        return 0

    cdef Instruction debug_record(self):
        """Its `detail` is the source variable, and `extra` holds the kind of binding."""
        cdef Instruction made = Instruction.__new__(Instruction)
        cdef Value value = None
        cdef int kind
        record = self.word()
        if record == b"label":
            return None
        self.at += 1
        if self.at[0] == c'!':
            while self.at[0] != c',':
                if self.at[0] == c'(':
                    self.skip_brackets()
                else:
                    self.at += 1
        else:
            value = self.typed_value()
            value.uses -= 1
        self.expect(b", !")
        made.detail = self.integer()
        self.expect(b", !DIExpression(")
        kind = BIND_ADDRESS if record == b"declare" else BIND_VALUE
        if self.accept(b"DW_OP_deref"):
            kind = BIND_ADDRESS if kind == BIND_VALUE else BIND_LOST
            self.accept(b", ")
        made.fragment = self.integer() // 8 if self.accept(b"DW_OP_LLVM_fragment, ") else NONE
        if value is None or (made.fragment == NONE and self.at[0] != c')'):
            value, kind = make_value(self.pointer, NONE), BIND_LOST
        if record == b"assign":
            self.at = find(self.at, self.end, b", ptr %") or self.at
            if self.accept(b", ptr "):
                address = self.local(self.name())
                if made.fragment == NONE and self.accept(b", !DIExpression()"):
                    value, kind = address, BIND_ADDRESS
        made.opcode = DEBUG_DECLARE if kind == BIND_ADDRESS else DEBUG_VALUE
        made.operands, made.extra, made.location = [value], [kind], NONE
        return made


cdef Type result_type(Cursor cursor, Instruction made, Type named):
    """`named` is the last type that the instruction spells out for its result."""
    cdef int opcode = made.opcode
    if opcode == NO_EFFECT:
        return cursor.void
    if opcode == ALLOCA or opcode == GETELEMENTPTR:
        return cursor.pointer
    if opcode == SELECT or opcode == ATOMICRMW:
        return (<Value>made.operands[1]).type
    if opcode == CMPXCHG:
        return struct_type([(<Value>made.operands[1]).type, cursor.scalar(b"i1")], False)
    if opcode == EXTRACTVALUE:
        for index in made.extra:
            named = named.field(index)
    return named
