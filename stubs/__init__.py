"""Summaries of external functions, as data, and their loader. docs/stubs.md describes the format."""

from fsptr.stubs.declarations import Allocator, Prototype
from fsptr.stubs.files import StubError
from fsptr.stubs.sites import Site, specialize
from fsptr.stubs.table import Stubs, load_stubs
from fsptr.stubs.terms import Summary, Term

__all__ = ["Allocator", "Prototype", "Site", "StubError", "Stubs", "Summary", "Term", "load_stubs", "specialize"]
