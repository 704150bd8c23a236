"""A function's dataflow graph, as in Figures 3 and 4 of Hardekopf and Lin."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING

from fsptr.client import Access, Allocation, Block, Call, Copy, Load, Offset, Resume, Return, Store
from fsptr.exports.dot import Graph
from fsptr.ir.debug import Variable
from fsptr.ir.errors import InputError
from fsptr.ir.program import INTEGER, NONE, BindingKind
from fsptr.ir.steps import POINTER
from fsptr.results.call_chains import without_chain

if TYPE_CHECKING:
    from fsptr.client import Statement, Value
    from fsptr.result import Result

_MOST_LISTED = 4
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_IN_SEG = {"style": "filled", "fillcolor": "#dfeaf7"}


def dataflow_graph(result: Result, name: str) -> Graph:
    return _Drawing(result, name).draw()


def _arriving(block: Block, chains: dict[Block, list[str]], sources: dict[Block, set[str]]) -> set[str]:
    ends = (set(chains.get(each, [])[-1:]) or sources.get(each, set()) for each in block.predecessors)
    return set[str]().union(*ends)


class _Drawing:
    def __init__(self, result: Result, name: str) -> None:
        self.result, self.function, self.graph = result, result.code.function(name), Graph(name)
        if self.function.kind != "defined":
            raise InputError(f"'{name}' has no body in this program")
        self.blocks = [block for block in self.function.blocks if result.program.block_live[block.number]]
        statements = [statement for block in self.blocks for statement in block.statements]
        self.numbers = self.plain_numbers(statements) if self.function.is_reachable else set()
        self.leaders: dict[Value, Value] = {}
        merging = result.options.algorithm == "sso" and result.options.pointer_equivalence
        for copy in statements:
            # The copy that stands for `return 0` would only be noise.
            if isinstance(copy, Copy) and len(copy.uses) == 1 and (merging or copy.uses[0].number <= INTEGER):
                self.leaders[copy.result] = self.leader(copy.uses[0])
            elif isinstance(copy, Offset) and result.addresses.stays(result.program.step_of(copy.number)):
                self.leaders[copy.result] = self.leader(copy.pointer)  # a cast
        self.nodes = [
            statement
            for statement in statements
            if self.is_in_seg(statement)
            or not all(each in self.leaders or each in self.numbers for each in statement.defines)
        ]
        self.parameters = [value for value in self.function.parameters if value and value not in self.numbers]
        self.types: dict[Value, int] = {}
        self.names = self.name_values(statements)

    def plain_numbers(self, statements: list[Statement]) -> set[Value]:
        """The analysis follows integers too. Those that never carry an address would only clutter the picture."""
        program, debug = self.result.program, self.result.debug
        bindings = self.result.queries.positions.flow(self.function.number).all_bindings
        declared = ((each.value, debug.variable(each.variable)) for each in bindings)
        pointers = {value for value, variable in declared if variable and debug.type(variable.type).kind == "pointer"}
        for access in statements:
            if isinstance(access, Access):
                pointers.add(access.pointer.number)
                if program.access_at(access.number).flags & POINTER:
                    pointers.update(value.number for value in (*access.uses, *access.defines))
        values = {*self.function.parameters, *(value for each in statements for value in (*each.uses, *each.defines))}
        return {
            value
            for value in values
            if value
            and value.number not in pointers
            and all(each.number <= INTEGER for each in value.points_to.objects)
        }

    def is_in_seg(self, statement: Statement) -> bool:
        """Whether it may define or use a pointer in memory."""
        if isinstance(statement, (Load, Store)):
            moved = statement.result if isinstance(statement, Load) else statement.value
            return moved is not None and moved not in self.numbers
        return isinstance(statement, (Call, Return, Resume))

    def draw(self) -> Graph:
        entry = f"{self.function.name}({self.listed(self.parameters)})"
        remarks = self.sets_of(self.parameters) if self.function.is_reachable else ["unreachable"]
        self.graph.node("entry", [entry, *remarks], **_IN_SEG)
        sources = dict.fromkeys(self.parameters, "entry")
        sources |= {value: f"s{node.number}" for node in self.nodes for value in node.defines}
        for node in self.nodes:
            line = f"{node.location.line}: " if node.location else ""
            label = [line + self.text(node), *self.sets_of(each for each in node.defines if each not in self.numbers)]
            self.graph.node(f"s{node.number}", label, **_IN_SEG if self.is_in_seg(node) else {})
            for value in dict.fromkeys(map(self.leader, node.uses)):
                if value not in sources and value in self.names and value.function is None:
                    sources[value] = f"v{value.number}"
                    self.graph.node(sources[value], [f"{self.names[value]} = {self.constant(value)}"])
                if value in sources:
                    self.graph.edge(sources[value], f"s{node.number}", style="dashed")
        self.draw_seg()
        return self.graph

    def draw_seg(self) -> None:
        """Control flow between the statements that touch memory. Where paths meet and go on to several, a dot."""
        chains = {block: [f"s{s.number}" for s in block.statements if self.is_in_seg(s)] for block in self.blocks}
        chains[self.blocks[0]].insert(0, "entry")
        sources = self.sources(chains)
        for block in self.blocks:
            sources[block] = _arriving(block, chains, sources)
            if not chains[block] and len(sources[block]) > 1 and len(block.successors) > 1:
                chains[block].append(f"b{block.number}")
                self.graph.node(chains[block][0], shape="point")
        sources = self.sources(chains)
        for block, chain in chains.items():
            edges = [(source, chain[0]) for source in sorted(sources[block] - {f"b{block.number}"})] if chain else []
            for source, head in (*edges, *zip(chain, chain[1:], strict=False)):
                self.graph.edge(source, head, penwidth="1.6", weight="4")

    def sources(self, chains: dict[Block, list[str]]) -> dict[Block, set[str]]:
        """The nodes from which control comes to the start of each block."""
        sources, changed = {block: set[str]() for block in self.blocks}, True
        while changed:
            before = dict(sources)
            for block in self.blocks:
                sources[block] = _arriving(block, chains, sources)
            changed = sources != before
        return sources

    def leader(self, value: Value) -> Value:
        return self.leaders.get(value, value)

    def name_values(self, statements: list[Statement]) -> dict[Value, str]:
        """After the C variable that first holds each, numbered if it holds several; or else t1, t2 and so on."""
        debug, variables = self.result.debug, dict[int, Variable]()
        for binding in self.result.queries.positions.flow(self.function.number).all_bindings:
            variable = debug.variable(binding.variable)
            is_plain = binding.kind == BindingKind.VALUE and self.result.addresses.stays(binding.step)
            if variable and is_plain and binding.value > INTEGER:
                variables.setdefault(binding.value, variable)
        for phi in statements:
            if isinstance(phi, Copy):
                merged = {variables[value.number] for value in phi.uses if value.number in variables}
                if len(merged) == 1 and not phi.location:
                    variables.setdefault(phi.result.number, merged.pop())
        mentioned = (value for node in self.nodes for value in (*map(self.leader, node.uses), *node.defines))
        values = dict.fromkeys([*self.parameters, *mentioned])
        totals = Counter(variables[value.number].name for value in values if value.number in variables)
        names, seen, temporaries = {}, Counter[str](), (f"t{n}" for n in count(1) if f"t{n}" not in totals)
        for value in values:
            if variable := variables.get(value.number):
                seen[variable.name] += 1
                version = str(seen[variable.name]).translate(_SUBSCRIPTS) if totals[variable.name] > 1 else ""
                names[value], self.types[value] = variable.name + version, variable.type
            elif value.function is not None and value not in self.numbers:
                names[value] = value.ir_name if value.ir_name and not self.function.location else next(temporaries)
        return names

    def text(self, statement: Statement) -> str:
        match statement:
            case Allocation():
                right = f"&{without_chain(statement.object.name)}"
            case Copy():
                right = f"φ({self.listed(statement.uses)})" if len(statement.uses) != 1 else self.listed(statement.uses)
            case Offset():
                member = self.member(statement.pointer, statement.offset, leaf=False)
                right = f"&{member}" if member else self.moved(statement.pointer, statement.offset)
            case Load():
                right = self.place(statement)
            case Store():
                return f"{self.place(statement)} = {self.name(statement.value)}"
            case Call():
                callee = f"(*{self.name(statement.pointer)})" if statement.pointer else statement.callees[0].name
                right = f"{callee}({self.listed(statement.arguments)})"
            case Return():
                return f"return {self.listed(statement.uses)}".strip()
            case _:
                return "back from longjmp"
        is_kept = not self.numbers.issuperset(statement.defines)
        return f"{self.listed(statement.defines)} = {right}" if is_kept else right

    def place(self, access: Access) -> str:
        pointer, offset, debug = self.leader(access.pointer), access.offset, self.result.debug
        target = pointer.points_to.only if pointer not in self.names else None
        if target and target.offset == 0 and offset is not None:
            type_id = self.result.names.type_of(target.object.number)
            if type_id != NONE or not offset:
                is_member = type_id != NONE and (access.size or 0) <= self.result.program.word
                return target.object.name + (debug.member_path(type_id, offset, leaf=True) if is_member else "")
        plain = f"*{self.name(pointer)}" if offset == 0 else f"*({self.moved(pointer, offset)})"
        is_direct = plain.startswith("*&") and " or " not in plain
        return self.member(pointer, offset, leaf=True) or plain[2 * is_direct :]

    def member(self, pointer: Value, offset: int | None, leaf: bool) -> str | None:
        debug = self.result.debug
        pointee = debug.type(self.types.get(self.leader(pointer), NONE)).target
        if offset is None or not 0 <= offset < debug.type(pointee).size:
            return None
        path = debug.member_path(pointee, offset, leaf=leaf)
        return f"{self.name(pointer)}->{path[1:]}" if path.startswith(".") else None

    def moved(self, pointer: Value, offset: int | None) -> str:
        return self.name(pointer) + (" + ?" if offset is None else f" - {-offset}" if offset < 0 else f" + {offset}")

    def name(self, value: Value | None) -> str:
        if value is None:
            return "_"
        value = self.leader(value)
        return self.names.get(value) or ("_" if value.function else self.constant(value))

    def constant(self, value: Value) -> str:
        return " or ".join("&" * (target.object.number > INTEGER) + target.name for target in value.points_to) or "_"

    def listed(self, values: Iterable[Value | None]) -> str:
        return ", ".join(map(self.name, values))

    def sets_of(self, values: Iterable[Value]) -> list[str]:
        lines = []
        for value in values if self.function.is_reachable else ():
            targets = value.points_to
            shown = (
                "{" + ", ".join(targets.names) + "}" if len(targets) <= _MOST_LISTED else f"{len(targets):,} targets"
            )
            lines.append(f"{self.name(value)} → {shown}")
        return lines
