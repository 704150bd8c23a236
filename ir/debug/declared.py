"""The table of a module's C types, and the types that its variables and functions are declared with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

from fsptr.ir.debug.fields import Fields
from fsptr.ir.debug.nodes import NONE
from fsptr.ir.layouts import CHARACTER, EVERYTHING, FIRST_TYPES, VOID, Layout, TypeKind

_DEEPEST = 60  # damaged metadata can be cyclic


class DeclaredTypes:
    """Each file describes its headers' structs again. All the descriptions of one definition get one number."""

    def __init__(self, text: bytes, metadata_start: int, word: int) -> None:
        self.fields, self.word = Fields(text, metadata_start), word
        self.types = list(FIRST_TYPES)
        self.records: list[int] = []
        self.tags = defaultdict[int, set[str]](set)  # what the compiler may call a record: its tag, or a typedef
        self._numbers: dict[Hashable, int] = {(TypeKind.NUMBER, 1): CHARACTER}
        self._of_node = {NONE: VOID}
        self._by_tag = defaultdict[bytes, list[int]](list)
        defined = [(node, self._declare(node)) for node in self.fields.records]
        for node, number in defined:
            if number != NONE:
                self._read_members(node, number)
        self._cut_cycles()

    def number_of(self, layout: Layout, key: Hashable = None) -> int:
        number = self._numbers.setdefault(key or layout, len(self.types))
        if number == len(self.types):
            self.types.append(layout)
        return number

    def pointer_to(self, type: int) -> int:
        return self.number_of(Layout(TypeKind.POINTER, self.word, target=type))

    def array_of(self, element: int, size: int) -> int:
        return self.number_of(Layout(TypeKind.ARRAY, min(size, EVERYTHING), target=element))

    def number(self, size: int, name: str = "") -> int:
        return self.number_of(Layout(TypeKind.NUMBER, size, name or f"int{8 * size}_t"), (TypeKind.NUMBER, size))

    def is_described(self, subprogram: int) -> bool:
        """Whether a function has its types, and its code is still what the source says."""
        fields = self.fields
        is_full = fields.word(fields.reference(subprogram, b"unit"), b"emissionKind") == b"FullDebug"
        return is_full and b"Optimized" not in fields.word(subprogram, b"spFlags")

    def of_declaration(self, node: int) -> int:
        """Of a variable or a function."""
        if self.fields.is_a(node, b"DIGlobalVariableExpression"):
            node = self.fields.reference(node, b"var")
        return self._read(self.fields.reference(node, b"type"))

    def of_type(self, node: int) -> int:
        return self._read(node)

    def _declare(self, node: int) -> int:
        """Numbers a record. Returns NONE unless this is the first description of a definition."""
        fields = self.fields
        if b"FwdDecl" in fields.word(node, b"flags"):
            return NONE
        tag, size = fields.word(node, b"name"), min(fields.number(node, b"size") // 8, EVERYTHING)
        keyword = "union" if fields.word(node, b"tag") == b"DW_TAG_union_type" else "struct"
        members = fields.items(fields.reference(node, b"elements"))
        ends = tuple(fields.word(member, b"name") for member in members[:1] + members[-1:])
        file = fields.word(fields.reference(node, b"file"), b"filename").rpartition(b"/")[2]
        key = keyword, tag, size, file, fields.number(node, b"line"), len(members), ends
        if not tag:  # one line, or one macro, may define several
            key += (self._holder_name(node), *(self._pointee_name(member) for member in members[:2]))  # type: ignore[assignment]
        is_new, name = key not in self._numbers, tag.decode(errors="replace")
        layout = Layout(TypeKind[keyword.upper()], size, f"{keyword} {name or '{...}'}")
        number = self._of_node[node] = self.number_of(layout, key)
        if not is_new:
            return NONE
        self.records.append(number)
        self._by_tag[tag].append(number)
        if name:
            self.tags[number].add(name)
        return number

    def _holder_name(self, record: int) -> bytes:
        return self.fields.word(self.fields.reference(record, b"scope"), b"name")

    def _pointee_name(self, member: int) -> bytes:
        fields = self.fields
        return fields.word(fields.reference(fields.reference(member, b"baseType"), b"baseType"), b"name")

    def _read_members(self, node: int, number: int) -> None:
        fields, found = self.fields, list[tuple[int, int]]()
        is_union = self.types[number].kind == TypeKind.UNION
        for member in fields.items(fields.reference(node, b"elements")):
            if fields.word(member, b"tag") != b"DW_TAG_member":
                continue
            offset, bit = divmod(fields.number(member, b"offset"), 8)
            if b"BitField" in fields.word(member, b"flags"):
                end = offset + (bit + fields.number(member, b"size") + 7) // 8
                if found and self.types[found[-1][1]].kind == TypeKind.BITS and not is_union:
                    offset = found.pop()[0]
                found.append((offset, self.number_of(Layout(TypeKind.BITS, end - offset, "bit-field"))))
            else:
                found.append((offset, self._read(fields.reference(member, b"baseType"))))
        offsets, members = tuple(offset for offset, _ in found), tuple(member for _, member in found)
        self.types[number] = self.types[number]._replace(offsets=offsets, members=members)

    def _read(self, node: int, depth: int = 0) -> int:
        if node not in self._of_node:
            self._of_node[node] = VOID if depth > _DEEPEST else self._describe(node, depth + 1)
        return self._of_node[node]

    def _describe(self, node: int, depth: int) -> int:
        fields = self.fields
        if fields.is_a(node, b"DISubroutineType"):
            members = tuple(self._read(each, depth) for each in fields.items(fields.reference(node, b"types")))
            return self.number_of(Layout(TypeKind.FUNCTION, members=members))
        tag, size = fields.word(node, b"tag"), fields.number(node, b"size") // 8
        if tag in (b"DW_TAG_structure_type", b"DW_TAG_union_type"):  # only declared here
            definitions = self._by_tag.get(fields.word(node, b"name"), [])
            return definitions[0] if len(definitions) == 1 else VOID
        if tag == b"DW_TAG_enumeration_type":
            return self.number(size) if size else VOID
        if fields.is_a(node, b"DIBasicType"):
            return self.number(size, fields.word(node, b"name").decode(errors="replace")) if size else VOID
        base = self._read(fields.reference(node, b"baseType"), depth)
        if tag == b"DW_TAG_pointer_type":
            return self.pointer_to(base)
        if tag == b"DW_TAG_array_type":
            return self.array_of(base, size)
        if tag == b"DW_TAG_typedef" and self.types[base].name.endswith("{...}"):
            name = fields.word(node, b"name").decode(errors="replace")
            self.types[base] = self.types[base]._replace(name=name)
            self.tags[base].add(name)
        return base

    def _cut_cycles(self) -> None:
        """A record that contains itself, or is nested too deeply, loses its members."""
        done: set[int] = set()

        def visit(number: int, around: frozenset[int]) -> None:
            layout = self.types[number]
            inner = (layout.target,) if layout.kind == TypeKind.ARRAY else layout.members
            if number in around or len(around) > _DEEPEST:
                self.types[number] = Layout(TypeKind.ARRAY, layout.size, layout.name, CHARACTER)
            elif number not in done:
                for member in inner:
                    visit(member, around | {number})
            done.add(number)

        for record in self.records:
            visit(record, frozenset())
