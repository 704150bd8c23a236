"""Evaluates a C expression over the solution, at one point."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, NoReturn

from pycparser import c_ast

from fsptr.ir.debug import NONE, Variable
from fsptr.ir.errors import InputError
from fsptr.ir.program import ObjectKind
from fsptr.ir.steps import STAY, StepKind, StepTable, moves_of
from fsptr.queries.conversions import Moves
from fsptr.queries.expressions import FORMS, Expression, IRName, constant
from fsptr.queries.points import Point
from fsptr.queries.suggestions import suggestion
from fsptr.queries.types import CODE, UNKNOWN, Type, pointer_to
from fsptr.results.addresses import Address

if TYPE_CHECKING:
    from fsptr.queries.answers import Queries


class Operand(NamedTuple):
    """A value that points to the addresses or, with `is_place`, the memory at them."""

    type: Type
    addresses: frozenset[Address]
    is_place: bool
    source: Operand | IRName | None = None  # what the addresses were last read from, before any arithmetic
    array_step: int = STAY  # for an array that is a member, the move that confines a pointer to it
    is_unchecked: bool = False  # a place behind a pointer, some of whose targets may not have its type
    in_union: bool = False


class Evaluation:
    def __init__(
        self, queries: Queries, expression: Expression, point: Point | None, lenient: bool = False, instance: int = NONE
    ) -> None:
        """With an `instance` of a function, the IR names of that function stand for its values alone."""
        self.queries, self.expression, self.point, self.lenient = queries, expression, point, lenient
        self.instance = instance
        self.result, self.types, self.debug = queries.result, queries.types, queries.result.debug
        self.steps, self.conversions = StepTable(), queries.conversions
        self.is_reachable = point is None or queries.positions.is_reachable(point)

    def answer(self, as_place: bool) -> Operand:
        """Of the whole expression. Its parts are not narrowed to their types, since a cast may follow."""
        if as_place:
            return self.operand(self.expression.root)
        found = self.value(self.expression.root)
        return found._replace(addresses=self.conversions.possible(found.addresses, found.type))

    def value(self, node: c_ast.Node) -> Operand:
        """As C would take it: a variable is read, and an array or a function stands for its address."""
        operand = self.operand(node)
        if not operand.is_place:
            return operand
        kind = self.types.kind(operand.type)
        if kind == "array":
            return self._moved(operand, operand.array_step, pointer_to(self.types.inner(operand.type)), False)
        if kind == "function":
            return operand._replace(type=pointer_to(operand.type), is_place=False)
        if kind in ("struct", "union"):
            self._refuse(node, operand.type, "ask for one of its members, or for its address with &")
        if not self.types.holds_pointer(operand.type):
            self._refuse(node, operand.type, "it holds no pointer")
        if operand.is_unchecked:
            operand = self._converted(operand, self.conversions.read_as(operand.type))
        if not self.is_reachable:
            return Operand(operand.type, frozenset(), False, operand)
        size = self.types.size(operand.type)
        held = self.queries.variables.read(operand.addresses, size, self.point, operand.type, operand.in_union)
        return Operand(operand.type, held, False, operand)

    def operand(self, node: c_ast.Node) -> Operand:
        match node:
            case c_ast.ID():
                name = self.expression.name(node.name)
                return self._in_ir(name) if isinstance(name, IRName) else self._named(name)
            case c_ast.UnaryOp(op="*"):
                return self._pointee(node.expr, self.value(node.expr))
            case c_ast.UnaryOp(op="&"):
                place = self.operand(node.expr)
                if not place.is_place:
                    raise InputError(f"'{self.expression.spell(node.expr)}' has no address")
                return Operand(pointer_to(place.type), place.addresses, False, place.source)
            case c_ast.StructRef():
                return self._member(node)
            case c_ast.ArrayRef():
                return self._pointee(node.name, self._indexed(node.name, node.subscript, False))
            case c_ast.BinaryOp(op="+") if self._is_pointer(node.right) and not self._is_pointer(node.left):
                return self._indexed(node.right, node.left, False)
            case c_ast.BinaryOp(op="+" | "-"):
                return self._indexed(node.left, node.right, node.op == "-")
            case c_ast.Cast():
                value, type = self.value(node.expr), self._cast_type(node.to_type.type)
                return value._replace(type=type, addresses=self.conversions.cast(value.addresses, value.type, type))
        raise InputError(f"cannot evaluate '{self.expression.spell(node)}'; expected {FORMS}")

    def _named(self, name: str) -> Operand:
        named = self.queries.scopes.resolve(name, self.point, self.lenient)
        if isinstance(named, Variable):
            return Operand(Type(named.type), self.queries.variables.place(named, self.point), True)
        is_function = self.result.program.objects[named].kind == ObjectKind.FUNCTION
        return Operand(Type(CODE if is_function else UNKNOWN), self.queries.variables.start_of(named), True)

    def _in_ir(self, name: IRName) -> Operand:
        program = self.result.program
        if not name.function:
            kinds = (ObjectKind.GLOBAL, ObjectKind.FUNCTION)
            symbols = {made.name: number for number, made in enumerate(program.objects) if made.kind in kinds}
            if name.value not in symbols:
                raise InputError(f"the IR has no global '{name}'{suggestion(name.value, symbols)}")
            return Operand(Type(UNKNOWN), self.queries.variables.start_of(symbols[name.value]), False)
        function, rows = self.queries.ir_value(name, self.instance)
        self.is_reachable &= bool(self.result.source.reached[function])
        values = (self.queries.variables.value(variable, step) for variable, step in rows)
        return Operand(Type(UNKNOWN), frozenset().union(*values), False, name)

    def _pointee(self, node: c_ast.Node, pointer: Operand) -> Operand:
        if self.types.kind(pointer.type) != "pointer":
            self._refuse(node, pointer.type, "cast it to a pointer first")
        inner = self.types.inner(pointer.type)
        if self.types.kind(inner) == "void":
            self._refuse(node, pointer.type, f"cast it first, as in *(void **){self.expression.spell(node)}")
        return Operand(inner, pointer.addresses, True, pointer.source, is_unchecked=True)

    def _member(self, node: c_ast.StructRef) -> Operand:
        name, holder = str(self.expression.name(node.field.name)), self.operand(node.name)
        is_record = self.types.kind(holder.type) in ("struct", "union")
        if node.type == "->":
            if is_record:
                self._refuse(node.name, holder.type, f"write .{name} instead of ->{name}")
            declared, holder = holder.type, self._pointee(node.name, self.value(node.name))
            if self.types.kind(holder.type) not in ("struct", "union"):
                self._refuse(node.name, declared, "it points to no struct or union")
        elif not is_record:
            is_pointer = self.types.kind(holder.type) == "pointer" and holder.type.id != UNKNOWN
            self._refuse(
                node.name, holder.type, f"write ->{name} instead of .{name}" if is_pointer else "it has no members"
            )
        member, record = self.debug.member(holder.type.id, name), self.debug.type(holder.type.id)
        if member is None:
            hint = suggestion(name, self.types.member_names(record.id), "it has") or "; its definition is not known"
            raise InputError(f"{self.types.spell(holder.type)} has no member '{name}'{hint}")
        if record.kind == "struct" or self.types.holds_pointer(Type(member.type)):  # else the union's member checks
            holder = self._converted(holder, self.conversions.member(holder.type, member.offset))
        place = self._moved(holder, self.steps.then(STAY, StepKind.MEMBER, member.offset), Type(member.type), True)
        is_own = any(each.name == name for each in record.members)  # else it is in an anonymous one, perhaps a union
        place = place._replace(in_union=record.kind == "union" or not is_own)
        if (inner := self.debug.type(member.type)).kind != "array":
            return place
        is_last = record.kind == "union" or all(other.offset <= member.offset for other in record.members)
        length = 2 if inner.counts[:1] <= (1,) else is_last
        return place._replace(array_step=self.steps.then(STAY, StepKind.ARRAY, inner.size, length))

    def _is_pointer(self, node: c_ast.Node) -> bool:
        """An index may be anything, even a macro or an enumerator that the debug info does not have."""
        try:
            return self.types.kind(self.operand(node).type) in ("pointer", "array")
        except InputError:
            return False

    def _indexed(self, node: c_ast.Node, index: c_ast.Node, backwards: bool) -> Operand:
        """An index that is no literal may have any value."""
        pointer, count = self.value(node), constant(index)
        if count is None and self._is_pointer(index):
            raise InputError(f"'{self.expression.spell(index)}' is a pointer, not an index")
        count = count and (-count if backwards else count)
        size = self.types.size(self.types.inner(pointer.type)) if self.types.kind(pointer.type) == "pointer" else 0
        if count is not None and (size or not count):
            step = self.steps.then(STAY, StepKind.SKIP, count * size, size)
        else:
            step = self.steps.then(STAY, StepKind.LEAVE) if backwards else STAY
            step = self.steps.then(step, StepKind.INDEX, size or 1)
        if step != STAY:
            pointer = self._converted(pointer, self.conversions.element(pointer.type))
        return self._moved(pointer, step, pointer.type, False)

    def _converted(self, operand: Operand, moves: Moves) -> Operand:
        return operand._replace(addresses=self.conversions.applied(operand.addresses, moves))

    def _moved(self, operand: Operand, step: int, type: Type, is_place: bool) -> Operand:
        moved = self.conversions.applied(operand.addresses, tuple(moves_of(self.steps.steps, step)))
        return Operand(type, moved, is_place, operand.source)

    def _cast_type(self, node: c_ast.Node, pointers: int = 0) -> Type:
        if isinstance(node, c_ast.PtrDecl):
            return self._cast_type(node.type, pointers + 1)
        if not pointers or not isinstance(node, c_ast.TypeDecl):
            raise InputError("a query can cast only to a plain pointer, such as (struct node *) or (char **)")
        if isinstance(node.type, c_ast.IdentifierType):
            keyword, name = "", " ".join(str(self.expression.name(word)) for word in node.type.names)
        else:
            keyword, name = type(node.type).__name__.lower(), str(self.expression.name(node.type.name))
        if name == "void":
            return Type(NONE, pointers=pointers)
        found = self.debug.types_named(keyword, name)
        if not found:
            raise InputError(f"the debug info has no type '{f'{keyword} {name}'.strip()}'")
        here = self.point and self.debug.source_file(self.point.location.scope)
        return Type(min(found, key=lambda id: self.debug.source_file(id) != here), pointers=pointers)

    def _refuse(self, node: c_ast.Node, type: Type, advice: str) -> NoReturn:
        raise InputError(f"'{self.expression.spell(node)}' has type {self.types.spell(type)}; {advice}")
