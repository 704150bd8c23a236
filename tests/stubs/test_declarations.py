"""Entries that declare an allocator, a deallocator or a prototype."""

import pytest

from fsptr.stubs import Allocator, Prototype, StubError, Term


def test_allocators_and_deallocators(load):
    stubs = load(
        "allocator get pool_*: new\nallocator clean: null | new_zeroed\nallocator grow: new\n  | arg0 | null\n"
        "deallocator put: arg1\ndeallocator grow: arg0"
    )
    assert stubs.allocator("get") == stubs.allocator("pool_take") == Allocator(False, False, None)
    assert stubs.allocator("clean") == Allocator(zeroed=True, may_fail=True, resized=None)
    assert stubs.allocator("grow") == Allocator(zeroed=False, may_fail=True, resized=0)
    assert (stubs.deallocator("put"), stubs.deallocator("grow")) == (1, 0)
    assert stubs.allocator("put") is stubs.deallocator("get") is stubs.function("get") is None
    assert stubs.allocator("malloc") is None


def test_the_keywords_are_plain_names_in_format_1_and_when_alone(load):
    stubs = load("allocator get: return new\ndeallocator prototype put: nothing", version=1)
    assert stubs.function("allocator") == stubs.function("get") == (Term("return", (Term("new"),)),)
    assert stubs.function("deallocator") == stubs.function("prototype") == ()
    assert stubs.allocator("get") is None
    assert load("allocator: nothing").function("allocator") == ()


@pytest.mark.parametrize(
    ("text", "version", "message"),
    [
        ("allocator get: new", 1, ":2: this entry needs a newer format; start the file with 'fsptr-stubs 2'"),
        ("allocator get: return new", 2, ":2: after 'allocator NAME:' comes new or new_zeroed"),
        ("allocator get: null", 2, ":2: after 'allocator NAME:' comes"),
        ("allocator get: new | arg0 | arg1", 2, ":2: after 'allocator NAME:' comes"),
        ("allocator get: new | external", 2, ":2: after 'allocator NAME:' comes"),
        ("allocator get:", 2, ":2: after 'allocator NAME:' comes"),
        ("deallocator put: free(arg1)", 2, ":2: after 'deallocator NAME:' comes the argument that it releases"),
        ("deallocator put: arg0\ndeallocator put: arg1", 2, ":3: 'put' is already defined on line 2"),
        ("prototype f: int(char *)", 2, ":2: after 'prototype NAME:' comes a result and parameters"),
        ("prototype f: void", 2, ":2: after 'prototype NAME:' comes"),
    ],
)
def test_mistakes(load, text, version, message):
    with pytest.raises(StubError) as caught:
        load(text, version)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("wanted", "declared", "fits"),
    [
        ("number(pointer, any)", Prototype("number", ("pointer", "float"), False), True),
        ("number(pointer, any)", Prototype("number", ("pointer",), False), False),
        ("number(pointer)", Prototype("pointer", ("pointer",), False), False),
        ("number(number)", Prototype("number", ("pointer",), False), False),
        ("number(void)", Prototype("number", ("pointer",), False), False),
        ("number(pointer)", Prototype("number", (), True), True),
        ("number(pointer)", Prototype("number", ("pointer",), True), False),
        ("number(pointer, ...)", Prototype("number", ("pointer", "number"), False), True),
    ],
)
def test_which_declarations_fit(load, wanted, declared, fits):
    assert load(f"f: nothing\nprototype f: {wanted}").prototype("f").admits(declared) == fits
