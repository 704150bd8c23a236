"""What the tests of queries share: lines found by a comment, and every question that a program can be asked."""

from fsptr import InputError


def line_of(source, mark, name="main.c"):
    """The position of the line that ends in `// mark`."""
    [number] = [number for number, line in enumerate(source.splitlines(), 1) if line.endswith(f"// {mark}")]
    return f"{name}:{number}"


def expressions(debug, text, type_id, depth=2):
    """The pointers that can be reached from an expression of that type, with at most `depth` dereferences."""
    described = debug.type(type_id)
    if described.kind == "pointer":
        yield text
        if depth:
            yield from expressions(debug, f"(*{text})", described.target, depth - 1)
    elif described.kind == "array":
        yield from expressions(debug, text + "[]" * len(described.counts), described.target, depth)
    for member in described.members:
        yield from expressions(debug, f"{text}.{member.name}" if member.name else text, member.type, depth)


def questions(result, depth=1):
    """(expression, position) for the pointers in scope at each line with code."""
    queries = result.queries
    for function in result.code.functions:
        for line, points in queries.positions.lines(function.number).items():
            for variable in queries.scopes.in_scope(points[0], with_globals=True):
                for text in expressions(result.debug, variable.name, variable.type, depth):
                    yield text, f"{line.path}:{line.number}"


def answer(ask, *arguments):
    """A refusal is an answer too."""
    try:
        found = ask(*arguments)
    except InputError as error:
        return str(error)
    return found, getattr(found, "reachable", None)
