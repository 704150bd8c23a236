"""Loading: every form of input gives the same module, and every bad one a single line that names the file."""

import contextlib
import json
import os
import random
import re
import shutil
import signal
import struct
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fsptr.analysis import analyze_text
from fsptr.ir.errors import Error, InputError, LimitError
from fsptr.ir.inputs import compile_c, compiler, find_compiler, load_text, start_loading
from fsptr.options import Options

USER_PATH = os.environ["PATH"]
MAIN = 'int *pick(int *);\nchar *text = "caf\u00e9";\nint main(void) { int local; return *pick(&local); }\n'
PICK = "int *pick(int *chosen) { return chosen; }\n"
TINY = b"define i32 @main() {\n  ret i32 0\n}\n"
INVALID = b"define i32 @broken() {\n  %a = add i32 %b, 1\n  %b = add i32 %a, 1\n  ret i32 %a\n}\n"
OLD = b"@g = global i32 0\n@h = global i64 mul (i64 ptrtoint (ptr @g to i64), i64 3)\n"
# Makes a module large enough to be verified in a forked copy.
PADDING = b"; " + b"x" * 300_000 + b"\n"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")  # Leaves ziglang as the only compiler.
    monkeypatch.delenv("FSPTR_CC", raising=False)
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    write("main.c", MAIN)
    write("pick.c", PICK)
    yield
    assert not list((tmp_path / "scratch").iterdir())


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def script(name, body):
    os.chmod(write(name, f"#!{sys.executable}\n{body}\n"), 0o755)
    return os.path.abspath(name)


def defined(text):
    return sorted(name.decode() for name in re.findall(rb"(?m)^define [^@]*@([\w.]+)", text))


def refusal(*paths, error=InputError):
    with pytest.raises(error) as caught:
        load_text(paths)
    assert str(caught.value).isprintable()
    return str(caught.value)


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("the condition never held")


def test_the_text_is_what_llvmlite_prints():
    write("main.bc", compile_c("main.c"))
    program = "import llvmlite.binding as b; print(b.parse_bitcode(open('main.bc', 'rb').read()), end='')"
    assert load_text(["main.bc"]) == subprocess.check_output([sys.executable, "-c", program])


def test_c_is_compiled_plainly_with_names_and_flags():
    write("include/size.h", "#define SIZE COUNT\n")
    guard = "#if defined NDEBUG || defined __OPTIMIZE__ || defined __AVX__\n#error\n#endif\n"
    write("a.c", guard + '#include "size.h"\nint f(int i) { int row[SIZE]; return row[i] + i; }')
    text = load_text(["a.c"], ["-I", "include", "-DCOUNT=7"])
    assert b"%row = alloca [7 x i32]" in text
    assert b"DILocalVariable" in text
    assert not re.search(rb"ubsan|sspstrong", text)


def test_optimizing_keeps_assertions():
    write("a.c", "#include <assert.h>\nvoid f(int i) { assert(i); }")
    assert b"__assert" in load_text(["a.c"], ["-O2"])


def test_old_c_compiles_and_links():
    write("a.c", "int shared; main() { char *p = later(1); long *q = p; void (*f)(int) = main; return; }")
    write("b.c", "int shared; later(x) { return x; }")
    assert defined(load_text(["a.c", "b.c"])) == ["later", "main"]


def test_kinds_are_told_by_content_and_link():
    write("first.ll", compile_c("main.c"))
    write("second.c", load_text(["pick.c"]))
    others = [write(f"{n}.txt", f"define void @f{n}() {{ ret void }}") for n in range(5)]
    text = load_text([Path("first.ll"), "second.c", *others])
    assert defined(text) == ["f0", "f1", "f2", "f3", "f4", "main", "pick"]


def test_a_file_named_twice_counts_once():
    os.symlink("main.c", "link.c")
    assert load_text(["main.c", "./main.c", "link.c"]) == load_text(["main.c"])


@pytest.mark.parametrize("name", ["OLD.C", "-o.c", "@a.c", "a b;$(c).c", "caf\u00e9.c"])
def test_odd_file_names(name):
    assert defined(load_text([write(name, PICK)])) == ["pick"]


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_give_the_same_module(codec):
    source, header = 'void first(void) {}\n#include "pick.h"\n' + MAIN, "#pragma once\n" + PICK
    write("pick.h", header)
    clean = load_text([write("main.c", source)])
    expected = load_text([write("main.ll", clean)])
    for name, content in (("main.c", source), ("pick.h", header), ("main.ll", clean.decode())):
        write(name, content.replace("\n", "\r\n").encode(codec))
    checksum = re.compile(rb'checksum: "\w+"')  # of the file's bytes
    assert checksum.sub(b"", load_text(["main.c"])) == checksum.sub(b"", clean)
    assert load_text(["main.ll"]) == expected


def test_bytes_of_a_legacy_code_page_pass_through():
    assert b'c"caf\\E9\\00"' in load_text([write("a.c", b'/* \xe9 */ char *s = "caf\xe9";')])
    assert b'c"\\E9"' in load_text([write("a.ll", b'; \xe9\n@s = global [1 x i8] c"\xe9"')])


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.ll", b"", "is empty"),
        ("a.c", b"\xef\xbb\xbf \r\n", "is empty"),
        ("a.ll", b"Dear reader,\n", "not LLVM IR"),
        ("a.ll", b"; only a comment\n", "not LLVM IR"),
        ("a.ll", TINY[:-3], "a.ll:2:12: is damaged"),
        ("a.ll", TINY + b"\0" + TINY, "is damaged"),
        ("a.ll", INVALID, "does not dominate"),
        pytest.param("a.ll", INVALID + PADDING, "does not dominate", id="forked"),
        ("a.ll", OLD, "give the .bc file"),
        ("a.bc", b"BC\xc0\xde" + bytes(40), "damaged or truncated"),
        ("a.cpp", b"class A {};", "C++"),
        ("a.C", b"class A {};", "C++"),
        ("a.h", b"int a;", "is a header"),
        ("a.o", b"\x7fELF" + bytes(12) + b"\1\0", "is an object file"),
        ("a", b"\x7fELF" + bytes(12) + b"\3\0", "is an executable"),
        ("a.a", b"!<arch>\n", "ar x"),
        ("a.bc", b"FSPTR\1", "saved fsptr result"),
        ("a.c", b"#warning first\nint a = b;\nint c = d;", "a.c:2:9: error: use of undeclared identifier 'b'"),
        ("a.c", b'#include "absent.h"', "with -I"),
        ("a.json", b"[{", "not valid JSON"),
        ("a.json", b"{}", "not a compilation database"),
        ("a.json", b"[]", "no C files"),
        ("a.json", b'[{"file": 1}]', "entry 1 needs"),
        ("a.json", b'[{"file": "gone.c", "command": "cc"}]', "gone.c, which does not exist"),
        ("a.json", b'[{"file": "main.c", "command": "cc @gone"}]', "gone does not exist"),
    ],
)
def test_bad_files(name, content, expected):
    message = refusal(write(name, content))
    assert message.startswith(name)
    assert expected in message


def test_paths_that_are_not_files():
    assert refusal("main.c", "gone\n.c") == "gone\\n.c: no such file"
    write("build/compile_commands.json", "[]")
    assert refusal("build") == "build: is a directory; give build/compile_commands.json"
    assert "no input" in refusal()


def test_link_failures_name_the_files():
    write("again.ll", TINY)
    assert "'main', defined in both main.c and again.ll" in refusal("main.c", "pick.c", "again.ll")
    assert refusal("again.ll", write("bad.ll", INVALID), "pick.c").startswith("bad.ll:")
    write("small.bc", compile_c("pick.c", ["--target=i686-pc-linux-gnu"]))
    assert re.match(r"small.bc: is built for \S+, but main.c for", refusal("main.c", "small.bc"))


def test_too_new_bitcode():
    """An identification block that names a future producer, and then a module block that makes no sense."""
    fields = [(3, 5), (1, 6), (10, 6)]  # An unabbreviated record, of code 1, with ten operands.
    fields += [part for code in b"LLVM99.0.0" for part in ((32 | code & 31, 6), (code >> 5, 6))]
    bits = "".join(f"{value:0{width}b}"[::-1] for value, width in fields)
    body = int(bits[::-1], 2).to_bytes(20, "little")
    identification = struct.pack("<II", 1 | 13 << 2 | 5 << 10, len(body) // 4) + body
    module = struct.pack("<II", 1 | 8 << 2 | 3 << 10, 2) + bytes([3 | 1 << 3, 0]) + bytes(6)
    assert "from LLVM 99, newer than" in refusal(write("a.bc", b"BC\xc0\xde" + identification + module))


def test_old_text_is_converted_by_an_old_clang(monkeypatch):
    if not any(shutil.which(f"clang-{version}", path=USER_PATH) for version in range(15, 21)):
        pytest.skip("needs a clang from 15 to 20")
    monkeypatch.setenv("PATH", USER_PATH)
    old = b"@g = global i32 0\ndefine i64 @f() {\n ret i64 mul (i64 ptrtoint (ptr @g to i64), i64 3)\n}\n"
    assert re.search(rb"= mul i64 .*@g", load_text([write("old.ll", old)]))


@pytest.mark.parametrize("padding", [b"", PADDING], ids=["small", "forked"])
def test_invalid_debug_info_is_dropped_with_a_note(padding):
    text = load_text(["pick.c"]) + padding
    write("a.ll", re.sub(rb"(DISubprogram.*), unit: !\d+", rb"\1", text))
    with pytest.warns(UserWarning, match="a.ll: ignoring invalid debug info"):
        stripped = load_text(["a.ll"])
    assert defined(stripped) == ["pick"]
    assert b"!dbg" not in stripped
    assert "a.ll: is damaged, or is not valid LLVM IR: Instruction does not" in refusal(write("a.ll", text + INVALID))


def test_limits():
    depth = 2_000_000
    write("deep.ll", b"@g = external global " + b"[1 x " * depth + b"i8" + b"]" * depth)
    assert "deep.ll: types, constants or metadata nest too deeply" in refusal("deep.ll", error=LimitError)
    os.truncate(write("huge.bc", b"BC\xc0\xde"), 3 << 30)
    assert "huge.bc: is larger than" in refusal("huge.bc", error=LimitError)
    os.remove("huge.bc")


def test_runaway_allocation_is_stopped():
    write("a.ll", "@g = global <1000000000 x ptr> splat (ptr @g)")
    assert refusal("a.ll").startswith("a.ll: is damaged, and LLVM")


def test_an_endless_loop_is_stopped():
    program = """
import os
from fsptr.ir.inputs import watchdog
os.setsid()
watchdog.BASE_SECONDS = 0
guard = watchdog.Watchdog(os.getppid(), "absent")
guard.allow("a.bc", 0)
guard.run(lambda: [None for _ in iter(int, 1) if False])
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert run.returncode == -signal.SIGKILL
    assert b"a.bc: is damaged, and LLVM does not finish" in run.stdout


def damaged(data, seed):
    generator = random.Random(seed)
    copy = bytearray(data)
    for _ in range(generator.choice([1, 1, 2, 8])):
        at = generator.randrange(len(copy))
        end = at + generator.randrange(1, 40)
        match generator.randrange(8):
            case 0:
                del copy[at + 1 : generator.choice([end, None])]
            case 1:
                copy[at:end] = generator.randbytes(len(copy[at:end]))
            case _:
                copy[at] ^= 1 << generator.randrange(8)
    return bytes(copy)


def test_damaged_copies_are_analysed_or_are_refused():
    originals = [compile_c("main.c"), load_text(["main.c"])]
    messages = {}
    for seed in range(24):
        name = write(f"copy{seed}", damaged(originals[seed % 2], seed))
        with start_loading([name]) as loading:
            try:
                assert analyze_text(loading.text(), Options()).digest
            except Error as error:
                messages[name] = str(error)
    assert len(messages) > 12
    assert all(text.startswith(name) and "fault in fsptr" not in text for name, text in messages.items())


def test_compilation_database():
    write("project/include/a.h", "#define FROM_HEADER 1\n")
    write("extra/b.h", "")
    checks = (
        '#include "a.h"\n#include "b.h"\n_Static_assert(FROM_HEADER + sizeof WORDS + KEPT == 7 && (char)-1 > 0, "");\n'
    )
    write("project/src/main.c", checks + MAIN)
    write("project/src/pick.c", PICK)
    write("project/build/flags.rsp", "-I ../include\n-funsigned-char")
    trap = script("trap", "open('ran', 'w')")
    command = (
        f"ccache {trap} @flags.rsp '-DWORDS=\"a b\"' -Wp,-DKEPT=2,-MD,deps -O2 -Werror -fconserve-stack -std=gnu11 "
        "-fplugin=x.so -Xclang -load -Xclang x.so -MD -MF main.d -o main.o -c ../src/main.c"
    )
    entries = [
        {"directory": os.path.abspath("project/build"), "file": "../src/main.c", "command": command},
        {"directory": "../src", "file": "pick.c", "arguments": ["gcc", "-c", "pick.c"]},
        {"directory": "..", "file": "src/pick.c", "arguments": ["gcc", "-fPIC", "-DPIC", "-c", "src/pick.c"]},
        {"directory": "..", "file": "src/fast.S", "command": "gcc -c src/fast.S"},
    ]
    database = write("project/build/compile_commands.json", json.dumps(entries).encode("utf-16"))
    before = set(Path().rglob("*"))
    with start_loading([database, "project/src/pick.c"], ["-Iextra"]) as loading:
        text = loading.text()
    assert defined(text) == ["main", "pick"]
    assert b"%local = alloca" in text
    assert ["fast.S" in loading.notes[0], "pick.c" in loading.notes[1]] == [True, True]
    assert set(Path().rglob("*")) == before


def test_a_cross_compiler_sets_the_target():
    write("a.json", json.dumps([{"directory": ".", "file": "pick.c", "command": "riscv64-linux-gnu-gcc-12 -c pick.c"}]))
    assert b'target triple = "riscv64' in load_text(["a.json"])


def test_a_database_of_several_executables():
    write("tool.c", "int main(void) { return 0; }")
    entries = [{"directory": ".", "file": name, "command": f"cc -c {name}"} for name in ("main.c", "pick.c", "tool.c")]
    assert re.match(r"a.json: .* main.c and tool.c; .*several exec", refusal(write("a.json", json.dumps(entries))))


def test_choice_of_compiler(monkeypatch):
    assert "-fno-sanitize=all" in find_compiler()
    monkeypatch.setenv("PATH", os.path.abspath("bin"))
    script("bin/clang-15", "")
    newest = script("bin/clang-19", "")
    os.symlink(script("bin/clang-99", ""), "bin/clang")
    assert find_compiler() == [newest]
    monkeypatch.setenv("FSPTR_CC", "clang-15 -m32")
    assert find_compiler() == [os.path.abspath("bin/clang-15"), "-m32"]
    monkeypatch.setenv("FSPTR_CC", f"'{sys.executable}' -m ziglang cc")
    assert find_compiler()[2:5] == ["ziglang", "cc", "-fno-sanitize=all"]
    monkeypatch.setenv("FSPTR_CC", "absent")
    assert "FSPTR_CC names absent" in refusal("main.c")


def test_no_compiler(monkeypatch):
    monkeypatch.setattr(compiler, "package_folder", lambda name: None)
    with pytest.raises(InputError, match=r"install clang, or run `pip install 'fsptr\[compiler\]'`"):
        find_compiler()


def test_threads():
    names = [write(f"{n}.ll", f"define void @f{n}() {{ ret void }}") for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        loadings = list(pool.map(lambda name: start_loading([name]), names))
    for n, loading in enumerate(loadings):  # The threads that started them are gone by now.
        with loading:
            assert defined(loading.text()) == [f"f{n}"]


def test_closed_streams_ignored_children_and_no_llvmlite_in_the_parent():
    program = """
import os, signal, sys
from fsptr.ir.inputs import load_text
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
os.closerange(0, 3)
os._exit(7 if b"@pick" in load_text(["pick.c"]) and "llvmlite" not in sys.modules else 1)
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 7


def test_a_pipe_as_input():
    program = "from fsptr.ir.inputs import load_text; print(load_text(['/dev/stdin']).decode())"
    assert defined(subprocess.check_output([sys.executable, "-c", program], input=TINY)) == ["main"]


def test_a_killed_child_is_not_blamed_on_the_file(monkeypatch):
    monkeypatch.setenv("FSPTR_CC", script("killer", "import os; os.kill(os.getppid(), 9)"))
    assert "was killed" in refusal("main.c", error=LimitError)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_child_and_its_compiler_die_with_the_parent(monkeypatch, stop):
    os.mkfifo("alive")
    monkeypatch.setenv("FSPTR_CC", script("slow", "import time; f = open('alive', 'w'); time.sleep(600)"))
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from fsptr.ir.inputs import load_text; load_text(['main.c'])"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL) as parent, open("alive") as alive:
        parent.send_signal(stop)
        os.set_blocking(alive.fileno(), False)

        def compiler_is_gone():
            with contextlib.suppress(BlockingIOError):
                return os.read(alive.fileno(), 1) == b""

        wait_until(compiler_is_gone)
