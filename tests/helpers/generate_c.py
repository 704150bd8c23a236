"""Seeded, pointer-heavy C programs that are free of undefined behaviour and end quickly.

    python tests/helpers/generate_c.py 1000            validates seeds 0 to 999, even ones at -O0 and odd ones at -O2
    python tests/helpers/generate_c.py 50 --sanitize   runs them under the address and undefined-behaviour sanitizers
    python tests/helpers/generate_c.py --show 7        prints one program

Three rules keep the programs defined. An `int *` is null or valid, and every other pointer is always valid. An address
is stored or returned only if its object outlives all later code; any other is only lent to callees. Every function
spends fuel, so recursion ends.

These programs pun types, so they are built with -fno-strict-aliasing. They keep to the assumption of the typed model: a
pointer that went through `void *` or a tagged union comes back as a type that fits its object.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

PRELUDE = Path(__file__).with_name("generate_c.h")
INT, CELL, PAIR, NODE = "int *", "int **", "struct pair *", "struct node *"
TYPES = (INT, CELL, PAIR, NODE)
INTEGERS, HELPERS, STAGES = 24, 5, 2
SIGNATURE = "(int *value, int **cell, struct pair *pair, struct node *node)"

# In these templates, <type> is a lasting value, <=type> a place that holds one, and <~type> a value that may be lent.
PLACES = {
    INT: [
        "*<~int **>",
        "<~struct pair *>->left",
        "<~struct pair *>->right",
        "<~struct node *>->value",
        "<~struct node *>->slots[<3>]",
        "table[<4>]",
        "grid[<2>][<3>]",
        "vector[choose(length)].left",
        "vector[choose(length)].right",
        "flexible->items[<4>]",
        "overlay.slots[<2>]",
        "overlay.pair.right",
        "*(int **)((char *)<~struct node *> + offsets[<3>])",
    ],
    CELL: ["<~struct node *>->cell"],
    PAIR: [],
    NODE: ["<~struct node *>->next"],
}
VALUES = {
    INT: [
        "(int *)0",
        "(row + <4>)",
        "new_int()",
        "(int *)(uintptr_t)<int *>",
        "untag(tag(<int *>))",
        "(int *)(word & ~(uintptr_t)1)",
        "(int *)overlay.words[<2>]",
        "join(halves)",
        "nth(<3>, <int *>, <int *>, <int *>)",
        "from_pairs(<2>, *<~struct pair *>, *<~struct pair *>)",
        "make_pair(<int *>, <int *>).right",
        "by_value(*<~struct node *>, <int *>)",
        "pickers[<2>](<~struct pair *>)",
        "<~struct node *>->pick(<~struct pair *>)",
        "last_before(<~struct node *>->slots + 3)",
        "last_before(table + 1 + <4>)",
    ],
    CELL: [
        "(&<struct pair *>->left)",
        "(&<struct pair *>->right)",
        "(&<struct node *>->value)",
        "(<struct node *>->slots + <3>)",
        "(table + <4>)",
        "(grid[<2>] + <3>)",
        "(flexible->items + <4>)",
        "new_cell(<int *>)",
        "((int **)calloc(3, sizeof(int *)) + <3>)",
        "(int **)untag(tag(<int **>))",
    ],
    PAIR: [
        "(&<struct node *>->pair)",
        "(pairs + <3>)",
        "new_pair(<int *>, <int *>)",
        "((struct pair *)zeroed(2 * sizeof(struct pair)) + <2>)",
        "((struct pair *)duplicate(<~struct pair *>, sizeof(struct pair)))",
    ],
    NODE: [
        "(nodes + <2>)",
        "new_node(<int *>, <int **>, <struct node *>)",
        "owner(&<struct node *>->link)",
        "owner(<~struct node *>->link.next)",
        "((struct node *)duplicate(<~struct node *>, sizeof(struct node)))",
    ],
}
STATEMENTS = [
    "*<~struct pair *> = *<~struct pair *>;",
    "*<~struct node *> = *<~struct node *>;",
    "*<~struct pair *> = make_pair(<int *>, <int *>);",
    "*<~struct node *> = changed(*<~struct node *>, <int *>);",
    "<~struct node *>->link.next = &<struct node *>->link;",
    "<~struct node *>->pick = pickers[<2>];",
    "memmove(<~int **>, <~int **>, sizeof(int *));",
    "memmove(table + <2>, table + <2>, <4> * sizeof(int *));",
    "memmove(<~struct node *>->slots, <~struct pair *>, <3> * sizeof(int *));",
    "memmove(pairs, pairs + 1, <3> * sizeof(struct pair));",
    "memmove(<~struct node *>, <~struct node *>, offsetof(struct node, slots) + <4> * sizeof(int *));",
    "memcpy(grid[<2>], table, 3 * sizeof(int *));",
    "memcpy(bytes + 3, <~int **>, sizeof(int *));",
    "memcpy(<~int **>, bytes + 3, sizeof(int *));",
    "memset(<~struct pair *>, 0, <3> * sizeof(int *));",
    "memset(<~struct node *>->slots + <2>, 0, 2 * sizeof(int *));",
    "copy_bytes(<~int **>, <~int **>, sizeof(int *));",
    "copy_bytes(<~struct pair *>, <~struct pair *>, sizeof(struct pair));",
    "swap(<~struct pair *>, <~struct pair *>, sizeof(struct pair));",
    "swap(<~int **>, <~int **>, sizeof(int *));",
    "fill(<~struct node *>->slots, <4>, <int *>);",
    "fill(table + 1, <4>, <int *>);",
    "set_all(<int *>, <~int **>, <~int **>, (int **)0);",
    "word = tag(<int *>);",
    "overlay.words[<2>] = (uintptr_t)<int *>;",
    "halves = split(<int *>);",
    "push(<int *>, <int *>);",
    "qsort(table, 4, sizeof *table, compare);",
    "qsort(vector, length, sizeof *vector, compare);",
    "qsort(<~struct node *>->slots, 3, sizeof(int *), compare);",
    "(void)__atomic_exchange_n(<~int **>, <int *>, __ATOMIC_SEQ_CST);",
    "if (choose(4) == 0) raise_error();",
]

# Two pairs are the same bytes or have none in common, since a struct assignment must not overlap in part.
PUNNED_PLACES = {
    INT: [
        "((struct twin *)<~struct pair *>)->second",
        "((int **)<~struct pair *>)[<2>]",
        "*(int **)&((struct words *)<~struct pair *>)->high",
        "*(int **)&((struct textual *)<~struct pair *>)->text",
        "((union either *)<~struct pair *>)->slots[<2>]",
        "*(int **)(((union either *)<~struct pair *>)->bytes + sizeof(int *))",
        "*(int **)advance((char *)<~struct pair *>, <2> * sizeof(int *))",
        "((struct prefix *)<~struct node *>)->value",
        "((struct pair *)&<~struct node *>->value)->right",
        "((struct twin *)(<~struct node *>->slots + <2>))->second",
        "twin.first",
        "longer.right",
        "derived.base.value",
    ],
    CELL: [],
    PAIR: [],
    NODE: ["derived.base.next"],
}
PUNNED_VALUES = {
    INT: [
        "(int *)((struct words *)<~struct pair *>)->low",
        "(int *)((struct textual *)<~struct pair *>)->link",
        "(int *)((struct opaque *)<~struct pair *>)->reserved[<2>]",
        "(int *)((union either *)<~struct pair *>)->words.high",
        "(int *)words.high",
        "(int *)textual.text",
        "(int *)opaque.reserved[<2>]",
        "(int *)unbox(box(<int *>))",
        "(int *)unbox(boxed)",
        "inside(variants + <3>)",
        "second_of(<~struct pair *>)",
        "value_of(<~struct node *>)",
        "behind((struct opaque *)<~struct pair *>)",
        "untyped_pickers[<2>](<~struct pair *>)",
        "header_of(set_pair(with_header(sizeof(struct pair), <int *>), <int *>, <int *>))->owner",
        "(int *)take(2 * sizeof(int))",
    ],
    CELL: [
        "(int **)<struct pair *>",
        "(int **)&words.high",
        "(int **)&textual.text",
        "(int **)opaque.reserved + <2>",
        "(int **)buffer + <4>",
        "(int **)take(2 * sizeof(int *)) + <2>",
        "&header_of(with_header(8, <int *>))->owner",
    ],
    PAIR: [
        "(struct pair *)&twin",
        "words_as_pair(&words)",
        "textual_as_pair(&textual)",
        "opaque_as_pair(&opaque)",
        "(struct pair *)&longer",
        "(struct pair *)raw.bytes",
        "(struct pair *)((struct raw *)zeroed(sizeof(struct raw)))->bytes",
        "(struct pair *)buffer + <2>",
        "(struct pair *)(table + 2 * <2>)",
        "(struct pair *)<struct node *>->slots",
        "(struct pair *)generic",
        "(struct pair *)anything[0]",
        "(struct pair *)take(sizeof(struct pair))",
        "(struct pair *)with_header(sizeof(struct pair), <int *>)",
        "(struct pair *)evacuate(<~struct pair *>, sizeof(struct pair))",
        "(struct pair *)unbox(box(<struct pair *>))",
        "(struct pair *)(tag(<struct pair *>) - 1)",
        "(struct pair *)realloc(new_pair(<int *>, <int *>), sizeof(struct longer))",
        "set_pair(obtain(sizeof(struct pair)), <int *>, <int *>)",
        "set_pair(obtain_words(sizeof(struct pair)), <int *>, <int *>)",
        "pair_by_parameter()",
        "pair_in(variants + <3>)",
    ],
    NODE: [
        "(struct node *)&derived",
        "(struct node *)anything[1]",
        "(struct node *)(struct prefix *)<struct node *>",
        "(struct node *)evacuate(<~struct node *>, sizeof(struct node))",
        "(struct node *)memcpy(take(sizeof(struct derived)), <~struct node *>, sizeof(struct node))",
        "(struct node *)unbox(box(<struct node *>))",
        "node_in(variants + <3>)",
    ],
}
PUNNED_STATEMENTS = [
    "twin = *(struct twin *)<~struct pair *>;",
    "words = *(struct words *)<~struct pair *>;",
    "*(struct opaque *)<~struct pair *> = opaque;",
    "*(struct textual *)<~struct pair *> = textual;",
    "memmove(&textual, <~struct pair *>, sizeof textual);",
    "memmove(<~struct pair *>, &words, sizeof words);",
    "memmove(raw.bytes, <~struct pair *>, sizeof raw.bytes);",
    "copy_bytes(buffer, <~struct pair *>, sizeof(struct pair));",
    "copy_bytes(<~struct pair *>, raw.bytes, sizeof raw.bytes);",
    "swap_words(<~struct pair *>, <~struct pair *>, 2);",
    "swap_words(<~struct node *>, <~struct node *>, sizeof(struct node) / sizeof(long));",
    "((struct words *)<~struct pair *>)->low = (uintptr_t)<int *>;",
    "((struct textual *)<~struct pair *>)->link = (struct link *)<int *>;",
    "*(void **)<~int **> = <int *>;",
    "*(uintptr_t *)<~int **> = (uintptr_t)<int *>;",
    "variants[<3>] = (struct variant){0, {.number = <int *>}};",
    "variants[<3>] = (struct variant){1, {.pair = <struct pair *>}};",
    "variants[<3>] = (struct variant){2, {.node = <struct node *>}};",
    "anything[0] = <struct pair *>;",
    "anything[1] = <struct node *>;",
    "generic = (char *)<struct pair *>;",
    "boxed = box(<int *>);",
    "release(memset(obtain(sizeof(struct prefix)), 0, sizeof(struct prefix)));",
]
# How a pair that lives for one block is made, and given back.
LOANS = [
    ("new_pair(<int *>, <int *>)", "free"),
    ("set_pair(obtain(sizeof(struct pair)), <int *>, <int *>)", "release"),
    ("set_pair(obtain_words(sizeof(struct pair)), <int *>, <int *>)", "release_words"),
]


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
        shape = self.random.randrange(8)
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
        shape, name = self.random.randrange(5), self.name("i")
        if shape < 2:
            self.body("if (choose(2))", depth)
            if shape:
                self.body("else", depth)
        elif shape < 4:
            self.body(f"for (int {name} = 0; {name} < 3; {name}++)", depth)
        else:
            with self.block("if (choose(8))"):
                made, release = self.random.choice(self.loans) if self.loans[1:] else self.loans[0]
                self.emit(f"struct pair *{name} = {made};")
                self.lent[PAIR].append(name)
                self.statements_of(3, depth)
                self.emit(f"{release}({name});")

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


def validate(source, level):
    """The verdict on one C file, which must run to a clean end."""
    from fsptr.analysis import analyze_text
    from fsptr.ir.inputs import load_text
    from fsptr.options import Options
    from fsptr.results.values import IRValues
    from fsptr.validation.verdict import compare, observe

    text = load_text([source], [level, "-fno-strict-aliasing"])
    run = observe(text, stdin=subprocess.DEVNULL)
    assert run.status == 0, f"{source} ended with status {run.status}"
    return compare(run, IRValues(analyze_text(text, Options())))


def sanitizer_complaint(source, level):
    executable = source.with_suffix("")
    flags = [level, "-w", "-fno-strict-aliasing", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, source, "-o", executable], check=True)
    environment = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=1"}
    run = subprocess.run([executable], env=environment, capture_output=True, text=True, timeout=60)
    return (run.stderr or f"status {run.returncode}") if run.returncode else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("count", type=int, nargs="?", default=100, help="how many seeds to try")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--sanitize", action="store_true", help="check the programs, not the analysis")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one program")
    arguments = parser.parse_args()
    if arguments.show is not None:
        print(generate(arguments.show, puns=True), end="")
        return 0
    failed = observations = not_judged = 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        level = "-O2" if seed % 2 else "-O0"
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, f"seed{seed}.c")
            source.write_text(generate(seed, puns=True))
            if arguments.sanitize:
                complaint = sanitizer_complaint(source, level)
            else:
                verdict = validate(source, level)
                observations += verdict.observations
                not_judged += sum(verdict.not_judged.values())
                complaint = verdict.missing and f"{len(verdict.missing)} missing, first {verdict.missing[0]}"
        if complaint:
            failed += 1
            print(f"seed {seed} at {level}: {complaint}", flush=True)
    counts = "" if arguments.sanitize else f"; {observations} observations, {not_judged} not judged"
    print(f"{failed} of {arguments.count} programs failed{counts}")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
