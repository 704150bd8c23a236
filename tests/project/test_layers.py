"""Imports go one way. They are read from the text, since import-linter sees neither `.pyx` files nor `cimport`."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = {"analyzer": "fsptr", "ir": "fsptr.ir", "stubs": "fsptr.stubs"}

# From the bottom up. Each may import only itself and those before it. "" is `fsptr` itself.
LAYERS = [
    "stubs",
    *(
        "ir.errors",
        "ir.steps",
        "ir.layouts",
        "ir.program",
        "ir.codes",
        "ir.clones",
        "ir.order",
        "ir.paths",
        "ir.debug",
        "ir.inputs",
    ),
    *("ir.scan", "ir.lower", "ir.frontend", "ir.passes", "ir"),
    *("support", "options", "phases"),
    *("memory", "preanalysis", "backends", "graph", "solvers", "results", "constraints"),
    *("queries", "client", "checkers", "storage", "validation"),
    *("result", "analysis", "api", "loading", ""),
    *("exports", "comparison", "cli", "__main__"),
]
CLIENTS = ("queries", "client", "checkers", "validation", "exports")
_IMPORT = re.compile(r"^\s*(?:from\s+(\S+)\s+c?import\s+(\([^)]*\)|.*)|c?import\s+(.*))", re.MULTILINE)


def modules():
    for folder, package in FOLDERS.items():
        for path in sorted((ROOT / folder).rglob("*")):
            if path.suffix in (".py", ".pyi", ".pyx", ".pxd"):
                parts = [package, *path.relative_to(ROOT / folder).with_suffix("").parts]
                yield ".".join(parts).removesuffix(".__init__"), path.read_text()


def imported(text):
    """Lazy imports and those for typing count too. `from a import b` gives a.b, as b may be a module."""
    for source, names, plain in _IMPORT.findall(text):
        assert not source.startswith("."), "a relative import"
        for item in filter(str.split, re.sub(r"#.*|[()]", "", names or plain).split(",")):
            name = f"{source}.{item.split()[0]}" if source else item.split()[0]
            if name.split(".")[0] == "fsptr":
                yield name


def layer_of(name):
    parts = name.split(".")[1:]
    return next(layer for layer in (".".join(parts[:2]), ".".join(parts[:1]), "") if layer in LAYERS)


def test_every_form_of_import_is_seen():
    text = """
        from fsptr.memory.geometry cimport (
            Extent,  # a comment
            Shape,
        )
        cimport fsptr.graph.dataflow as graph
        def later():
            from fsptr import client
            import os, fsptr.cli
    """
    assert list(map(layer_of, imported(text))) == ["memory", "memory", "graph", "client", "cli"]


def test_every_module_has_a_layer():
    assert [name for name, _ in modules() if layer_of(name) in ("", "ir")] == ["fsptr", "fsptr.ir"]


def test_no_module_imports_from_a_higher_layer():
    upward = [
        (name, other)
        for name, text in modules()
        for other in imported(text)
        if LAYERS.index(layer_of(other)) > LAYERS.index(layer_of(name))
    ]
    assert upward == []


@pytest.mark.parametrize(("inner", "outer"), [("queries.why", "queries"), ("checkers.walk", "checkers")])
def test_a_subpackage_and_its_parent_do_not_import_each_other(inner, outer):
    def side(name):
        return next((each for each in (inner, outer) if name.startswith(f"fsptr.{each}.")), None)

    edges = {(side(name), side(other)) for name, text in modules() for other in imported(text)}
    assert ((inner, outer) in edges) != ((outer, inner) in edges)


def test_clients_see_a_solution_only_through_its_interface():
    hidden = ("fsptr.memory", "fsptr.backends", "fsptr.graph", "fsptr.solvers", "fsptr.results.live")
    for name, text in modules():
        if layer_of(name) in CLIENTS:
            assert [other for other in imported(text) if other.startswith(hidden)] == [], name
            assert re.findall(r"(?:result|solution)\.cells\b|program\.(?:first|second|detail)\b", text) == [], name
