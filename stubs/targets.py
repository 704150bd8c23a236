"""What a stub can ask about the machine that a module was compiled for."""

from __future__ import annotations

# Each trait, with the ways in which a part of the target triple may start.
_SYSTEMS = {
    "linux": ("linux",),
    "apple": ("apple", "darwin", "macos"),
    "bsd": ("freebsd", "netbsd", "openbsd", "dragonfly"),
    "windows": ("windows", "win32", "mingw"),
    "wasi": ("wasi", "emscripten"),
}
_PROCESSORS = {
    "x86": ("x86", "amd64", "i386", "i486", "i586", "i686"),
    "arm": ("arm", "thumb", "aarch64"),
    "riscv": ("riscv",),
    "mips": ("mips",),
    "powerpc": ("powerpc", "ppc"),
    "sparc": ("sparc",),
    "s390": ("s390", "systemz"),
    "loongarch": ("loongarch",),
}
TRAITS = (*_SYSTEMS, *_PROCESSORS, "32-bit", "64-bit")


def has_trait(triple: str, word: int, trait: str) -> bool | None:
    """None if the module does not say."""
    if trait.endswith("-bit"):
        return trait == f"{8 * word}-bit"
    if not triple:
        return None
    processor, *rest = triple.split("-")
    if trait in _PROCESSORS:
        return processor.startswith(_PROCESSORS[trait])
    return any(part.startswith(_SYSTEMS[trait]) for part in rest)
