"""Turns the text of an entry's effects into checked terms. The text is parsed as Python and never evaluated."""

from __future__ import annotations

import _ast as ast  # The node classes alone: importing `ast` takes longer than all the rest of loading.
from collections.abc import Iterable

from fsptr.stubs.files import HEADER, KINDS, Entry, StubError, fault, quoted
from fsptr.stubs.targets import SIZES, TRAITS
from fsptr.stubs.terms import Summary, Term

MAXIMUM_NUMBER = 9999
MAXIMUM_DEPTH = 32

CONSTANTS = {name: Term(name) for name in ("null", "integer", "external", "new", "new_zeroed")}

# The operands of each operation, as messages show them. [X] is optional, and ... stands for any number of values.
CALLS = {"call": "VALUE ...", "spawn": "VALUE ..."}
_VALUES_1 = {
    "args": "NUMBER",
    "owned": "NAME",
    "symbol": "NAME",
    "inside": "VALUE",
    "element": "VALUE ARGUMENT",
    "anywhere": "VALUE",
    "load": "VALUE [NUMBER]",
    "contents": "VALUE",
    **CALLS,
}
_EFFECTS_1 = {
    "store": "VALUE VALUE [NUMBER]",
    "spray": "VALUE VALUE",
    "copy": "VALUE VALUE [ARGUMENT]",
    "fill": "VALUE BYTE [ARGUMENT]",
    "read": "VALUE",
    "write": "VALUE",
    "may_read": "VALUE",
    "may_write": "VALUE",
    "free": "VALUE",
    "may_free": "VALUE",
    "escape": "VALUE",
    "run_external": "",
    "exit": "",
    "resume": "",
    **CALLS,
}
VALUES = _VALUES_1 | {
    "new": "NAME",
    "inside": "VALUE [OFFSET]",
    "contents": "VALUE [SIZE]",
    "element": "VALUE SIZE",
    "chain": "VALUE NUMBER [NUMBER]",
    "named": "ARGUMENT",
}
EFFECTS = _EFFECTS_1 | {
    **dict.fromkeys(("read", "write", "may_read", "may_write"), "VALUE [SIZE]"),
    "spray": "VALUE VALUE [SIZE]",
    "copy": "VALUE VALUE [SIZE]",
    "fill": "VALUE BYTE [SIZE]",
    "scan": "ARGUMENT VALUE",
    "later": "NAME VALUE ...",
    "run": "NAME",
    "like": "NAME ...",
    "repeat": "NAME ...",
}
EXPECTED = {
    "OFFSET": "a number of bytes, such as 16 or 2 * word + 8",
    "SIZE": "an argument or a number of bytes, such as 16 or 2 * word + 8",
    "NUMBER": f"a whole number from 0 to {MAXIMUM_NUMBER}",
    "NAME": "a name in quotes",
    "ARGUMENT": "an argument, such as arg2",
    "BYTE": "an argument or null",
}


def parse_effects(entry: Entry) -> Summary:
    try:
        return Parser(entry).summary()
    except StubError:
        if entry.version == 1 and _is_of_a_later_format(entry):
            raise fault(
                entry.path, entry.line, f"this entry needs a newer format; start the file with '{HEADER}'"
            ) from None
        raise


def _is_of_a_later_format(entry: Entry) -> bool:
    if len(entry.names) > 1 and entry.names[0] in KINDS:
        return True
    parser = Parser(entry)
    parser.values, parser.effects = VALUES, EFFECTS
    try:
        parser.summary()
    except StubError:
        return False
    return True


class Parser:
    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.lines = [line for line in entry.effects if line[1]]
        self.values, self.effects = (VALUES, EFFECTS) if entry.version > 1 else (_VALUES_1, _EFFECTS_1)

    def summary(self) -> Summary:
        if not self.lines:
            raise fault(self.entry.path, self.entry.line, "the entry has no effects; write 'nothing' if that is meant")
        statements = self.statements()
        match statements:
            case [ast.Expr(value=ast.Name(id="nothing"))]:
                return ()
        return tuple([self.effect(statement) for statement in statements])

    def statements(self) -> list[ast.stmt]:
        source = ""
        in_branch = False
        for number, text in self.lines:
            if "\\" in text:
                raise fault(self.entry.path, number, "a backslash is not allowed; indent a line to continue an entry")
            opens_branch = text.startswith(("if ", "elif ", "else:"))
            continues = source.endswith(("|", "return")) or text[0] in "|;"
            continues |= (
                in_branch and not opens_branch and (source.endswith((";", ":")) or text.startswith(("and ", "or ")))
            )
            if source:
                source += " \\\n" if continues else "\n"
            in_branch = opens_branch or (in_branch and (continues or source.count("(") > source.count(")")))
            source += text
        try:
            module = compile(source, self.entry.path, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)
        except SyntaxError as error:
            number, text = self.lines[min(error.lineno or 1, len(self.lines)) - 1]
            raise fault(self.entry.path, number, f"cannot parse {quoted(text)}: {error.msg}") from None
        except (RecursionError, MemoryError):
            raise fault(self.entry.path, self.entry.line, "the entry is too long or too deeply nested") from None
        assert isinstance(module, ast.Module)
        return module.body

    def effect(self, node: ast.stmt) -> Term:
        if isinstance(node, ast.Return):
            if self.entry.is_variable:
                raise self.fault(node, "a variable returns nothing; give it a value with store(arg0, VALUE)")
            if node.value is None:
                raise self.fault(node, "'return' needs a value; leave it out if no pointer is returned")
            return Term("return", (self.value(node.value, 0),))
        if isinstance(node, ast.Expr):
            return self.operation(node.value, self.effects, 0)
        if isinstance(node, ast.If) and self.effects is EFFECTS:
            return self.choice(node)
        raise self.misplaced(node, self.effects)

    def choice(self, node: ast.If) -> Term:
        """Conditions and their branches in turn, and last the branch for when none holds."""
        parts: list[Term] = []
        rest: list[ast.stmt] = [node]
        while len(rest) == 1 and isinstance(rest[0], ast.If):
            parts += self.condition(rest[0].test, 0), self.branch(rest[0].body)
            rest = rest[0].orelse
        return Term("if", (*parts, self.branch(rest)))

    def branch(self, statements: list[ast.stmt]) -> Term:
        match statements:
            case [ast.Expr(value=ast.Name(id="nothing"))]:
                return Term("branch")
        return Term("branch", tuple([self.effect(statement) for statement in statements]))

    def condition(self, node: ast.expr, depth: int) -> Term:
        if depth > MAXIMUM_DEPTH:
            raise self.fault(node, f"conditions may nest at most {MAXIMUM_DEPTH} deep")
        match node:
            case ast.BoolOp(op=op, values=parts):
                joined = tuple([self.condition(part, depth + 1) for part in parts])
                return Term("and" if isinstance(op, ast.And) else "or", joined)
            case ast.UnaryOp(op=ast.Not(), operand=part):
                return Term("not", (self.condition(part, depth + 1),))
            case ast.Compare(left=ast.Name() as left, ops=[ast.Eq() | ast.In()], comparators=[right]):
                choices = right.elts if isinstance(right, ast.Tuple) else [right]
                subject = self.operand("", "ARGUMENT", left, depth)
                return Term("among", (subject, *[bound for choice in choices for bound in self.bounds(choice)]))
            case ast.Call(func=ast.Name(id="target" | "uses" as name), args=[_, *_] as items, keywords=[]):
                names = tuple([str(self.operand("", "NAME", item, depth)) for item in items])
                for trait in names:
                    if name == "target" and trait not in TRAITS:
                        raise self.fault(node, f"unknown target {quoted(trait)}; choose from {', '.join(TRAITS)}")
                return Term(name, names)
        examples = 'arg1 == 2, arg1 in (2, 3), target("linux") or uses("f")'
        raise self.fault(node, f"expected a condition, such as {examples}, not {self.text(node)}")

    def bounds(self, node: ast.expr) -> tuple[int, int]:
        """The first number that a choice covers, and the one after its last."""
        match node:
            case ast.Call(func=ast.Name(id="range"), args=[first, end], keywords=[]):
                return self.constant(first), self.constant(end)
        return self.constant(node), self.constant(node) + 1

    def constant(self, node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int(number)) if type(number) is int:
                return number
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(number))):
                return -number
        raise self.fault(node, f"expected a whole number or range(FIRST, END), not {self.text(node)}")

    def value(self, node: ast.expr, depth: int) -> Term:
        if isinstance(node, ast.Name):
            return CONSTANTS.get(node.id) or self.argument(node)
        if depth > MAXIMUM_DEPTH:
            raise self.fault(node, f"values may nest at most {MAXIMUM_DEPTH} deep")
        if not isinstance(node, ast.BinOp) or not isinstance(node.op, ast.BitOr):
            return self.operation(node, self.values, depth)
        members = []
        pending: list[ast.expr] = [node]
        while pending:
            node = pending.pop()
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
                pending += node.right, node.left
            else:
                members.append(self.value(node, depth + 1))
        return Term("union", tuple(members))

    def argument(self, node: ast.Name) -> Term:
        index = _argument_index(node.id)
        if index is None:
            raise self.misplaced(node, self.values)
        if index and self.entry.is_variable:
            raise self.fault(node, "a variable has only arg0, its address")
        return Term("arg", (index,))

    def operation(self, node: ast.expr, table: dict[str, str], depth: int) -> Term:
        if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Name) or node.func.id not in table:
            raise self.misplaced(node, table)
        name = node.func.id
        kinds = table[name].split()
        if kinds[-1:] == ["..."]:
            kinds[-1:] = ["VALUE"] * (len(node.args) - len(kinds) + 1)
        if node.keywords or not len(kinds) - ("[" in table[name]) <= len(node.args) <= len(kinds):
            raise self.fault(node, f"wrong operands for {name}; write {self.usage(name)}")
        operands = [self.operand(name, kinds[place].strip("[]"), item, depth) for place, item in enumerate(node.args)]
        if name in ("like", "repeat"):  # the line, for the message if no such entry exists
            operands.insert(1, self.lines[node.lineno - 1][0])
        return Term(name, tuple(operands))

    def operand(self, operation: str, kind: str, node: ast.expr, depth: int) -> Term | int | str:
        if kind == "VALUE":
            return self.value(node, depth + 1)
        match kind, node:
            case "NAME", ast.Constant(value=str(name)) if name.strip() and name.isprintable():
                return name
            case "NUMBER", ast.Constant(value=int(number)) if type(number) is int and number <= MAXIMUM_NUMBER:
                return number
            case "BYTE", ast.Name(id="null"):
                return CONSTANTS["null"]
            case "ARGUMENT" | "BYTE" | "SIZE", ast.Name() if _argument_index(node.id) is not None:
                return self.argument(node)
            case "SIZE", ast.Call(func=ast.Name(id="sizeof"), args=[ast.Constant(value=str(name))], keywords=[]):
                if name not in SIZES:
                    raise self.fault(node, f"sizeof does not know {quoted(name)}{_suggestion(name, SIZES)}")
                return Term("sizeof", (name,))
            case "OFFSET" | "SIZE", _ if size := _size(node):
                return size
        place = f"in {self.usage(operation)}, {kind}" if operation else "in a condition, this"
        raise self.fault(node, f"{place} must be {EXPECTED[kind]}, not {self.text(node)}")

    def usage(self, name: str) -> str:
        return f"{name}({', '.join((self.values | self.effects)[name].split())})"

    def misplaced(self, node: ast.expr | ast.stmt, table: dict[str, str]) -> StubError:
        """Says why `node` is not one of the values or effects in `table`."""
        wanted = "value" if table is self.values else "effect"
        head = node.func if isinstance(node, ast.Call) else node
        if not isinstance(head, ast.Name):
            example = "a value, such as arg0 or new | null" if table is self.values else "an effect, such as read(arg0)"
            return self.fault(node, f"expected {example}, not {self.text(node)}")
        name = head.id
        is_bare_value = name in CONSTANTS or _argument_index(name) is not None
        if name == "nothing":
            return self.fault(node, "'nothing' must be the whole entry")
        if name in table:
            return self.fault(node, f"{name} needs parentheses; write {self.usage(name)}")
        if table is self.effects and (is_bare_value or name in self.values):
            return self.fault(node, f"{name} is a value, not an effect; is 'return' missing?")
        if is_bare_value:
            return self.fault(node, f"{name} takes no parentheses")
        if name in self.effects:
            return self.fault(node, f"{name} is an effect, not a value; separate effects with ';'")
        digits = "".join(filter(str.isdecimal, name))[:4] or "0"
        known = [*table, *CONSTANTS, f"arg{digits}"] if table is self.values else [*table, "return", "nothing"]
        return self.fault(node, f"unknown {wanted} {quoted(name)}{_suggestion(name, known)}")

    def text(self, node: ast.expr | ast.stmt) -> str:
        line = self.lines[node.lineno - 1][1].encode()  # Columns count bytes.
        end = node.end_col_offset if node.end_lineno == node.lineno else None
        return quoted(line[node.col_offset : end].decode())

    def fault(self, node: ast.expr | ast.stmt, cause: str) -> StubError:
        return fault(self.entry.path, self.lines[node.lineno - 1][0], cause)


def _argument_index(name: str) -> int | None:
    digits = name[3:]
    return int(digits) if name.startswith("arg") and digits.isdecimal() and len(digits) <= 4 else None


def _size(node: ast.expr) -> Term | None:
    """Bytes and words, from `N`, `word`, `N * word` or the sum of two such."""
    counts = [0, 0]
    for part in (node.left, node.right) if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add) else (node,):
        match part:
            case ast.Constant(value=int(number)) if type(number) is int:
                counts[0] += number
            case ast.Name(id="word"):
                counts[1] += 1
            case ast.BinOp(left=ast.Constant(value=int(number)), op=ast.Mult(), right=ast.Name(id="word")):
                counts[1] += number
            case _:
                return None
    return Term("size", tuple(counts)) if max(counts) <= MAXIMUM_NUMBER else None


def _suggestion(name: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    matches = get_close_matches(name.lower()[:60], known, 1)
    return f"; did you mean '{matches[0]}'?" if matches else ""
