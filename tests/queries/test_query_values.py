"""On generated programs, what an expression really holds at a line is among the query's targets.

The program is compiled twice. The build that runs prints expressions at the start of each line, and says which object
each points into. In the build that is analysed those macros are empty, so no line uses what is asked about.

    PYTHONPATH=tests/helpers python tests/queries/test_query_values.py 200      checks seeds 0 to 199
"""

import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from c_idioms import CELL, INT, NODE, PAIR, TYPES
from generate_c import INTEGERS, PRELUDE, Generator
from support import needs_native_runs

from fsptr import analyze
from fsptr.results.addresses import WHOLE

RUNTIME = Path(__file__).with_name("query_probes.h")
# What can be read through a pointer of each type, which the generator keeps valid.
THROUGH = {
    INT: ["{}"],
    CELL: ["{}", "*{}", "{}[0]"],
    PAIR: ["{}", "{}->left", "(*{}).right", "&{}->right"],
    NODE: ["{}", "{}->next->value", "{}->pair.left", "{}->slots[2]", "*{}->cell", "{}->link.next", "{}->pick"],
}
GLOBALS = ["table[1]", "grid[1][2]", "vector->left", "flexible->items[3]", "overlay.pair.right", "nodes[1].next"]
PRELUDE_OBJECTS = ["row", "first", "second", "third", "table", "grid", "entries", "pairs", "nodes"]


class Probed(Generator):
    def __init__(self, seed):
        super().__init__(seed)
        self.chooser = random.Random(seed)

    def statement(self, depth):
        line, named = (
            len(self.lines),
            [(type, name) for type in TYPES for name in self.variables[type] + self.lent[type]],
        )
        choices = self.chooser.sample(named[-12:], 3) + self.chooser.sample(named, 2)
        asked = [self.chooser.choice(THROUGH[type]).format(name) for type, name in choices]
        super().statement(depth)
        if len(self.lines) > line:
            probes = "".join(f"PROBE({each}) " for each in [*asked, self.chooser.choice(GLOBALS)])
            self.lines[line] = probes + self.lines[line]

    def emit(self, template):
        super().emit(template)
        if declared := re.match(r" +(?:int|int \*|struct \w+) ?([vn]\d+)(?: =|\[)", self.lines[-1]):
            self.lines[-1] += f" OBJECT({declared[1]})"

    def source(self):
        text = self.program()
        names = [*PRELUDE_OBJECTS, *(f"n{number}" for number in range(INTEGERS))]
        names += re.findall(r"^\S[^=\n]*\b(g\d+) =", text.removeprefix(PRELUDE.read_text()), re.MULTILINE)
        known = "".join(f"OBJECT({name}) " for name in names) + "FUNCTION(pick_left) FUNCTION(pick_right)"
        return text.replace("int main(void) {", "int main(void) { " + known)


def with_marked_calls(text):
    """Puts CALL() around each call of a function that may be an allocation wrapper."""
    calls = r"(?<![*\w])(?:allocate|allocator|zeroed|duplicate|callee|new_\w+|helper\d|guarded\d|hooks\d\[[^]]*\])\("
    for call in reversed(list(re.finditer(calls, text))):
        end = call.end()
        while text.count("(", call.start(), end) > text.count(")", call.start(), end):
            end = text.index(")", end) + 1
        text = f"{text[: call.start()]}CALL({text[call.start() : end]}){text[end:]}"
    return text


def observations(source):
    """(line, expression, the object's name, offset, the lines of the calls that were under way when it was made)"""
    executable = source.with_suffix("")
    command = ["cc", "-w", "-include", RUNTIME, "-xc", "-", "-o", executable]
    subprocess.run(command, input=with_marked_calls(source.read_text()), text=True, check=True)
    printed = subprocess.run([executable], check=True, capture_output=True, text=True).stdout
    return [line.split("|") for line in sorted(set(printed.splitlines()))]


def is_among(name, names):
    """A heap object goes by the line of its allocating call, whatever its allocator and its context."""
    return re.sub(r"^\w+(@[^@]+).*", r"\1", name) in names


def missed(seed, folder):
    """The observations that the answers lack, and how many there were."""
    source = Path(folder, "probed.c")
    source.write_text(Probed(seed).source())
    result = analyze(source, compiler_flags=["-DPROBE(x)=", "-DOBJECT(x)=", "-DFUNCTION(x)="])
    seen, missing, answers = observations(source), [], {}
    for line, expression, name, offset, sites in seen:
        if (question := (expression, f"probed.c:{line}")) not in answers:
            values = result.queries.evaluate([expression], question[1])
            answers[question] = {each for _, [value] in values for each in value.addresses}, result.points_to(*question)
        addresses, targets = answers[question]
        names = [name] if name != "heap" else [f"@probed.c:{site}" for site in sites.split()]
        if not any(
            is_among(result.names.target(each._replace(shape=WHOLE)).name, names)
            and (name == "null" or each.covers(int(offset)))
            and result.names.target(each) in targets
            for each in addresses
        ):
            missing.append(f"seed {seed}, line {line}: {expression} was {names}+{offset}, not in {targets}")
    return missing, len(seen)


@needs_native_runs
@pytest.mark.parametrize("seed", range(3))
def test_real_values_are_among_the_targets(seed, tmp_path):
    missing, count = missed(seed, tmp_path)
    assert missing == [] and count > 100


if __name__ == "__main__":
    failures = total = 0
    for seed in range(int(sys.argv[1])):
        with tempfile.TemporaryDirectory() as folder:
            missing, count = missed(seed, folder)
        failures, total = failures + len(missing), total + count
        print("".join(f"{each}\n" for each in missing[:3]), end="", flush=True)
    print(f"{failures} of {total} values missed")
    sys.exit(failures > 0)
