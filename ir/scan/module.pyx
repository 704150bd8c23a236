"""Finds a module's symbols. Bodies and initializers are read later, on request."""

from libc.stdlib cimport atoi
from libc.string cimport strchr, strncmp, strstr

from fsptr.ir.codes cimport NONE
from fsptr.ir.scan.cursor cimport display_name, find
from fsptr.ir.scan.instructions cimport BodyScanner
from fsptr.ir.scan.values cimport Type, Value, make_value

from fsptr.ir.scan.datalayout import DataLayout

cdef dict VARIABLE_KINDS = {b"global": "variable", b"constant": "variable", b"alias": "alias", b"ifunc": "ifunc"}
cdef tuple LOCAL_LINKAGES = (b"private", b"internal", b"available_externally")


cdef class Symbol:
    """`plain`: the initializer mentions no symbol. `attributes`: the text of a function's attribute group."""


cdef str header_field(bytes text, bytes name):
    cdef Py_ssize_t start = text.find(b"\ntarget " + name + b' = "')
    return "" if start < 0 else text[start:start + 4096].split(b'"')[1].decode("ascii", "replace")


cdef class ModuleScanner(BodyScanner):
    def __init__(self, bytes text, steps):
        cdef const char* begin
        cdef Symbol symbol
        BodyScanner.__init__(self, text, DataLayout(header_field(text, b"datalayout")), steps)
        self.triple = header_field(text, b"triple")
        self.variables, self.functions, self.aliases = [], [], []
        groups = {}
        while self.at[0] and self.at[0] != c'!':
            begin = self.at
            self.end = strchr(begin, c'\n')
            if self.end == NULL:
                break
            if begin[0] == c'%':
                self.name()
                self.type_definitions[begin[:self.at - begin]] = self.at - self.start + len(" = type ")
            elif begin[0] == c'@':
                self.read_variable()
            elif self.accept(b"declare "):
                self.read_function()
            elif self.accept(b"define "):
                self.read_function()
                self.end = strstr(self.end, b"\n}\n") + 2
            elif self.accept(b"attributes #"):
                groups[self.word()] = begin[:self.end - begin]
            self.at = self.end + 1
        self.metadata_start = self.at - self.start
        for symbol in self.functions:
            symbol.attributes = groups.get(symbol.attributes, b"")

    cdef Symbol declare(self, bytes name, str kind, Py_ssize_t end):
        cdef Symbol symbol = Symbol.__new__(Symbol)
        cdef const char* found = find(self.start + end, self.end, b"!dbg !")
        symbol.name, symbol.kind, symbol.position = display_name(name), kind, self.at - self.start
        symbol.debug = atoi(found + 6) if found else NONE
        symbol.value = self.symbols[name] = make_value(self.pointer, NONE)
        return symbol

    cdef int read_variable(self) except -1:
        cdef Symbol symbol
        cdef const char* found
        name = self.name()
        self.expect(b" =")
        words = []
        while not words or words[-1] not in VARIABLE_KINDS:
            self.expect(b" ")
            words.append(self.word())
            if self.at[0] == c'(':
                self.skip_brackets()
        self.at += 1
        type = self.type()
        symbol = self.declare(name, VARIABLE_KINDS[words[-1]], self.at - self.start)
        symbol.type, symbol.constant = type, words[-1] == b"constant"
        symbol.has_many_addresses = any([word.startswith((b"thread_local", b"unnamed_addr")) for word in words])
        symbol.visible = words[0] not in LOCAL_LINKAGES
        symbol.defined = b"external" not in words and b"extern_weak" not in words
        symbol.plain = strncmp(self.at, b' c"', 3) == 0 or find(self.at, self.end, b"@") == NULL
        found = find(self.at, self.end, b', section "')
        symbol.section = ""
        if found:
            self.at = found + len(", section ")
            symbol.section = display_name(self.word())
        found = find(self.at, self.end, b", align ")
        if found:
            self.at = found + len(", align ")
            symbol.alignment = min(self.integer(), 1 << 30)
        (self.variables if symbol.kind == "variable" else self.aliases).append(symbol)
        return 0

    cdef int read_function(self) except -1:
        cdef const char* begin = self.at
        cdef bint defined = begin[-3] == c'n'  # define, not declare
        cdef Symbol symbol
        cdef const char* found
        while self.accept(b"!"):  # a declaration's metadata comes first
            self.word()
            self.accept(b" ")
        type = self.type_after_keywords()
        self.expect(b" ")
        name = self.name()
        symbol = self.declare(name, "function", begin - self.start)
        symbol.type, symbol.defined = type, defined
        symbol.visible = begin[:self.at - begin].partition(b" ")[0] not in LOCAL_LINKAGES
        symbol.parameter_types = [(<Value>value).type for _, value, _ in self.parameters(symbol)]
        symbol.optimized = find(self.at, self.end, b" local_unnamed_addr") != NULL  # only an optimiser infers that
        found = find(self.at, self.end, b" #")
        if found:
            self.at = found + 2
            symbol.attributes = self.word()
        self.functions.append(symbol)
        return 0

    cdef list parameters(self, Symbol symbol):
        """(name, value, byval type) for each, as the first locals of a new function."""
        cdef Type type
        self.at, self.locals = self.start + symbol.position + 1, {}
        found = []
        while not self.accept(b")"):
            if self.accept(b"..."):
                symbol.variadic = True
                continue
            type = self.type()
            self.skip_attributes()
            name = self.name() if self.at[0] == c'%' else b""
            self.locals[name] = make_value(type, NONE)
            found.append((name, self.locals[name], self.by_value))
            self.accept(b", ")
        return found

    def initializer(self, Symbol symbol):
        """Of a variable, or what an alias or an ifunc refers to."""
        self.at = self.start + symbol.position
        if symbol.kind == "variable":
            self.at += 1
            return self.value(symbol.type)
        if self.accept(b" ") and self.at[0] == c'(':  # the rest of a function type
            self.skip_brackets()
        self.expect(b", ")
        return self.typed_value() if self.at_type() else self.value(self.pointer)

    def is_zero(self, Symbol symbol):
        return strncmp(self.start + symbol.position, b" zeroinitializer", 16) == 0
