"""Constraint problems for the tests of their solvers: parsed, random, and solved by the plain rules."""

from collections import defaultdict
from random import Random

from fsptr.constraints.reading import parse_constraints


def parsed(statements):
    return parse_constraints("\n".join(["fsptr-constraints 1", *statements.split(";")]))


def by_name(constraints, answer):
    holders = dict(zip(constraints.variables, answer.variables, strict=True))
    holders |= {f"{constraints.objects[o]}.{constraints.fields[f]}": number for (o, f), number in answer.cells.items()}
    return {name: {constraints.objects[o] for o in answer.sets[number]} for name, number in holders.items() if number}


def random_problem(seed):
    """As text, and its least solution by the rules of docs/constraints.md, applied until nothing changes."""
    random, sets, lines, rules = Random(seed), defaultdict(set), [], []
    variables, objects = [f"v{n}" for n in range(random.randint(3, 12))], ["A", "B", "C", "F", "G", "v0", "v1"]
    below = {"Top": {"Top", "Left", "Low"}, "Left": {"Left", "Low"}, "Low": {"Low"}, "Right": {"Right", "Low"}}
    types = {name: random.choice(list(below)) for name in random.sample(variables[2:] + objects[:5], seed % 6)}
    lines += ["type Low < Left, Right", "type Left < Top"]
    lines += [f"{'var' if name in variables else 'object'} {name} : {kind}" for name, kind in types.items()]
    moves = {(step, o): random.sample(objects, random.randrange(3)) for step in "st" for o in random.sample(objects, 3)}
    lines += [f"move {step}: {o} -> {', '.join(ends) or '_'}" for (step, o), ends in moves.items()]
    functions = {name: random.choices(variables, k=3) for name in "FG"}
    lines += [f"function {name}({first}, *{rest}) -> {result}" for name, (first, rest, result) in functions.items()]

    def cell(made, field):
        return made if made in variables and field == "*" else f"{made}.{field}"

    def call(x, y, z, w):
        for first, rest, result in (functions[callee] for callee in sets[y] & functions.keys()):
            yield from ((first, sets[z]), (rest, sets[w]), (x, sets[result]))

    for _ in range(random.randint(5, 30)):
        (x, y, z, w), o, s, f = random.choices(variables, k=4), *map(random.choice, (objects, "st", "fg*"))
        line, rule = random.choice([
            *[(f"{x} = &{o}", lambda x, y, z, w, o, s, f: [(x, {o})])] * 2,
            (f"{x} = {y}", lambda x, y, z, w, o, s, f: [(x, sets[y])]),
            (f"{x} = {y}.{f}", lambda x, y, z, w, o, s, f: [(x, sets[cell(p, f)]) for p in sets[y]]),
            (f"{x}.{f} = {y}", lambda x, y, z, w, o, s, f: [(cell(p, f), sets[y]) for p in sets[x]]),
            (f"{x} = {y} + {s}", lambda x, y, z, w, o, s, f: [(x, moves.get((s, p), [p])) for p in sets[y]]),
            (f"{x} = {y}({z}, _, {w})", lambda x, y, z, w, o, s, f: list(call(x, y, z, w))),
        ])  # fmt: skip
        lines.append(line.replace(f"{x}.* =", f"*{x} =").replace(f"{y}.*", f"*{y}"))
        rules.append((rule, (x, y, z, w, o, s, f)))
    size = None
    while size != (size := sum(map(len, sets.values()))):
        for rule, operands in rules:
            for holder, found in rule(*operands):
                fitting = below[types[holder]] if holder in types else below
                sets[holder] |= {made for made in found if made not in types or types[made] in fitting}
    return parsed(";".join(["v0 = v0", "v1 = v1", *lines])), {name: found for name, found in sets.items() if found}


def assert_least_solution(constraints, answer, expected):
    found = by_name(constraints, answer)
    for name in {"v0", "v1"} & set(constraints.objects):  # each is also the contents of its object
        assert found.pop(f"{name}.*", None) == found.get(name)
    assert found == expected
