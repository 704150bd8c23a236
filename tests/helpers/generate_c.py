"""Seeded, pointer-heavy C programs that are free of undefined behaviour and end quickly.

Three rules keep the programs defined. An `int *` is null or valid, and every other pointer is always valid. An address
is stored or returned only if its object outlives all later code; any other is only lent to callees. Every function
spends fuel, so recursion ends.

These programs pun types, so they are built with -fno-strict-aliasing. They keep to the assumption of the typed model: a
pointer that went through `void *` or a tagged union comes back as a type that fits its object.
"""

import random
from contextlib import contextmanager
from pathlib import Path

from c_idioms import (
    CELL,
    INT,
    LOANS,
    NODE,
    PAIR,
    PLACES,
    PUNNED_PLACES,
    PUNNED_STATEMENTS,
    PUNNED_VALUES,
    STATEMENTS,
    TYPES,
    VALUES,
)

PRELUDE = Path(__file__).with_name("generate_c.h")
INTEGERS, HELPERS, STAGES = 24, 5, 2
SIGNATURE = "(int *value, int **cell, struct pair *pair, struct node *node)"


class Generator:
    def __init__(self, seed, puns=False):
        self.random = random.Random(seed)
        self.lines = []
        self.indent = 0
        self.count = 0
        # Each program uses a part of the idioms. With all of them every set would soon hold everything.
        share = self.random.choice((0.1, 0.2, 0.4, 0.7))
        self.places = {type: self.some(PLACES[type], share + 0.2) for type in TYPES}
        self.values = {type: self.some(VALUES[type], share) for type in TYPES}
        self.statements = self.some(STATEMENTS, share)
        self.loans = LOANS[:1]
        if puns:
            self.add_puns(self.random.choice((0.05, 0.1, 0.2, 0.4)))
        self.variables, self.addresses, self.lent = ({type: [] for type in TYPES} for _ in range(3))
        self.callees = []

    def add_puns(self, share):
        for type in TYPES:
            self.places[type] += self.some(PUNNED_PLACES[type], share)
            self.values[type] += self.some(PUNNED_VALUES[type], share)
        self.statements += self.some(PUNNED_STATEMENTS, share)
        self.loans += self.some(LOANS[1:], 2 * share)

    def some(self, templates, share):
        return [template for template in templates if self.random.random() < share]

    def name(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def expand(self, template, depth=2):
        head, *holes = template.replace("->", "\0").split("<")
        for hole in holes:
            what, _, tail = hole.partition(">")
            head += self.fill(what, depth) + tail
        return head.replace("\0", "->")

    def fill(self, what, depth):
        if what.isdigit():
            return self.random.choice((f"choose({what})", str(self.random.randrange(int(what)))))
        if what.startswith("="):
            return self.place(what[1:], depth)
        if what.startswith("~") and self.lent[what[1:]] and self.random.random() < 0.5:
            return self.random.choice(self.lent[what[1:]])
        return self.value(what.removeprefix("~"), depth)

    def place(self, type, depth):
        if depth > 0 and self.places[type] and self.random.random() < 0.6:
            return f"({self.expand(self.random.choice(self.places[type]), depth - 1)})"
        return self.random.choice(self.variables[type])

    def value(self, type, depth):
        roll = self.random.random()
        if depth > 0 and roll < 0.3 and self.values[type]:
            return f"({self.expand(self.random.choice(self.values[type]), depth - 1)})"
        if depth > 0 and roll > 0.95:
            return self.expand(f"(choose(2) ? <{type}> : <{type}>)", depth - 1)
        return self.random.choice(self.addresses[type]) if roll < 0.6 else self.place(type, depth)

    def emit(self, template):
        self.lines.append("    " * self.indent + self.expand(template))

    @contextmanager
    def block(self, opening):
        tables = (self.variables, self.addresses, self.lent)
        sizes = [(names, len(names)) for table in tables for names in table.values()]
        self.lines.append("    " * self.indent + opening + " {")
        self.indent += 1
        yield
        self.indent -= 1
        self.emit("}")
        for names, size in sizes:
            del names[size:]

    def declare(self, addresses):
        """Declares a variable, and puts its address in `addresses` or leaves it untaken."""
        name = self.name("v")
        shape = self.random.randrange(9)
        if shape < 4:
            self.emit(f"{TYPES[shape]}{name} = <{TYPES[shape]}>;")
            self.variables[TYPES[shape]].append(name)
        elif shape == 4:
            self.emit(f"int *{name} = <int *>;")
            self.variables[INT].append(name)
            addresses[CELL].append(f"(&{name})")
        elif shape == 5:
            self.emit(f"struct pair {name} = {{<int *>, <int *>}};")
            self.variables[INT] += [f"{name}.left", f"{name}.right"]
            addresses[PAIR].append(f"(&{name})")
        elif shape == 6:
            self.emit(f"struct node {name} = *<~struct node *>;")
            self.variables[INT] += [f"{name}.value", f"{name}.slots[1]"]
            addresses[NODE].append(f"(&{name})")
        elif shape == 7:
            self.emit(f"int *{name}[3] = {{<int *>, <int *>}};")
            self.variables[INT] += [f"{name}[{index}]" for index in range(3)]
            addresses[CELL] += [name, f"(&{name}[2])"]
        else:
            self.emit(f"int *{name}[2 + choose(2)];")
            self.emit(f"fill({name}, 2, <int *>);")
            addresses[CELL] += [name, f"({name} + 1)"]

    def call(self):
        callee = self.random.choice(self.callees)
        result = self.name("r")
        self.emit(f"int *{result} = {callee}(<int *>, <~int **>, <~struct pair *>, <~struct node *>);")
        self.variables[INT].append(result)

    def statement(self, depth):
        roll = self.random.random()
        if roll < 0.3:
            type = self.random.choice((INT, INT, *TYPES))
            self.emit(f"<={type}> = <{type}>;")
        elif roll < 0.5 and self.statements:
            self.emit(self.random.choice(self.statements))
        elif roll < 0.68:
            self.emit(self.random.choice(("use(<=int *>);", "use(*<~int **>);", "use(<int *>);")))
        elif roll < 0.74:
            self.declare(self.lent)
        elif roll < 0.86 and self.callees:
            self.call()
        elif depth:
            self.compound(depth - 1)

    def compound(self, depth):
        shape, name = self.random.randrange(6), self.name("i")
        if shape < 2:
            self.body("if (choose(2))", depth)
            if shape:
                self.body("else", depth)
        elif shape < 4:
            self.body(f"for (int {name} = 0; {name} < 3; {name}++)", depth)
        elif shape == 4:
            self.new_block(name, depth)
        else:
            with self.block("if (choose(8))"):
                made, release = self.random.choice(self.loans) if self.loans[1:] else self.loans[0]
                self.emit(f"struct pair *{name} = {made};")
                self.lent[PAIR].append(name)
                self.statements_of(3, depth)
                self.emit(f"{release}({name});")

    def new_block(self, name, depth):
        """Works on a pair for a while before anything else can reach it."""
        with self.block("if (choose(8))"):
            allocator = self.random.choice(("malloc", "allocate", "allocator", "zeroed"))
            self.emit(f"struct pair *{name} = {allocator}(sizeof(struct pair));")
            members = [f"{name}->left", f"{name}->right"]
            for member in members:
                self.emit(f"{member} = <int *>;")
            self.variables[INT] += members
            for _ in range(self.random.randint(1, 4)):
                self.statement(depth)
                condition, member = self.random.choice(("", "if (choose(2)) ")), self.random.choice(members)
                self.emit(condition + self.random.choice((f"{member} = <int *>;", f"<=int *> = {member};")))
            self.emit(f"<=struct pair *> = {name};")
            self.statement(depth)

    def body(self, opening, depth):
        with self.block(opening):
            self.statements_of(self.random.randint(1, 4), depth)

    def statements_of(self, count, depth):
        for _ in range(count):
            self.statement(depth)

    def globals(self):
        self.emit(f"int {', '.join(f'n{number}' for number in range(INTEGERS))};")
        self.addresses[INT] += [f"(&n{number})" for number in range(INTEGERS)]
        for type, pointee, initializers in (
            (CELL, "int *", ["{int}"] * 4),
            (PAIR, "struct pair ", ["{{{int}, {int}}}"] * 3),
            (NODE, "struct node ", ["NODE({self}, {int}, {cell})"] * 3),
        ):
            for initializer in initializers:
                name = self.name("g")
                parts = {"self": name, "int": f"&n{self.random.randrange(INTEGERS)}"}
                cell = self.random.choice(self.addresses[CELL] or [""])
                self.emit(f"{pointee}{name} = {initializer.format(cell=cell, **parts)};")
                self.addresses[type].append(f"(&{name})")
                self.variables[INT] += {CELL: [name], PAIR: [f"{name}.right"], NODE: [f"{name}.pair.left"]}[type]
        for type in TYPES:
            name = self.name("g")
            self.emit(f"{type}{name} = {self.random.choice(self.addresses[type])};")
            self.variables[type].append(name)

    def helper(self, name):
        attribute = self.random.choice(("", "static ", "__attribute__((noinline)) "))
        with self.block(f"{attribute}int *{name}{SIGNATURE}"):
            self.variables[INT].append("value")
            for type, parameter in ((CELL, "cell"), (PAIR, "pair"), (NODE, "node")):
                self.lent[type].append(parameter)
            self.emit("if (--fuel == 0) exit(0);")
            if self.random.random() < 0.25:
                with self.block("if (choose(3) == 0)"):
                    self.declare(self.lent)
                    self.emit(f"value = {name}(<int *>, <~int **>, <~struct pair *>, <~struct node *>);")
            self.statements_of(self.random.randint(2, 9), 2)
            self.emit("return <int *>;")

    def stage(self, name, following):
        """Nothing runs after a stage returns, so the addresses of its outermost locals last."""
        with self.block(f"void {name}(int again)"):
            local = self.name("n")
            self.emit(f"int {local} = 0;")
            self.addresses[INT].append(f"(&{local})")
            for _ in range(4):
                self.declare(self.addresses)
            self.statements_of(self.random.randint(10, 25), 2)
            for variable in self.variables[INT]:
                self.emit(f"use({variable});")
            if self.random.random() < 0.3:
                self.emit(f"if (again) {name}(0);")
            self.emit(following)

    def program(self):
        self.globals()
        for number in range(HELPERS):
            name = f"helper{number}"
            self.helper(name)
            roll = self.random.random()
            if roll < 0.25:
                self.emit(f"helper *hooks{number}[] = {{{name}, helper{self.random.randrange(number + 1)}}};")
                self.callees.append(f"hooks{number}[<2>]")
            elif roll < 0.4:
                self.emit(f"GUARDED(guarded{number}, {name})")
                self.callees.append(f"guarded{number}")
            else:
                self.callees.append(name)
        for number in range(STAGES):
            self.stage(f"stage{number}", f"stage{number - 1}(1);" if number else "exit(0);")
        with self.block("int main(void)"):
            self.emit(f"start({self.random.randrange(1 << 30)});")
            self.emit(f"stage{STAGES - 1}(1);")
        return PRELUDE.read_text() + "\n" + "\n".join(self.lines) + "\n"


def generate(seed, puns=False):
    return Generator(seed, puns).program()
