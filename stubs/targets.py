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

# The bytes that the C library uses of its structs on Linux for x86-64, AArch64, 32-bit x86 and 32-bit ARM, and on
# 64-bit macOS. Where a column covers several layouts, it has the largest.
SIZES: dict[str, tuple[int | None, ...]] = {
    "__res_state": (568, 568, 512, 512, None),
    "aiocb": (168, 168, 144, 144, 80),
    "epoll_event": (12, 16, 12, 16, None),
    "msghdr": (56, 56, 28, 28, 48),
    "passwd": (48, 48, 28, 28, 72),
    "pthread_cond_t": (48, 48, 48, 48, 48),
    "pthread_mutex_t": (40, 48, 24, 24, 64),
    "pthread_rwlock_t": (56, 56, 32, 32, 200),
    "random_data": (48, 48, 28, 28, None),
    "regex_t": (64, 64, 32, 32, 32),
    "rusage": (144, 144, 152, 152, 144),
    "sem_t": (32, 32, 16, 16, 4),
    "sigaction": (152, 152, 140, 140, 16),
    "siginfo_t": (128, 128, 128, 128, 104),
    "sigjmp_buf": (200, 312, 156, 392, 196),
    "sigset_t": (128, 128, 128, 128, 4),
    "stat": (144, 128, 144, 152, 144),
    "termios": (60, 60, 60, 60, 72),
}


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


def size_of(triple: str, word: int, name: str) -> int | None:
    """None on a target that SIZES does not cover."""
    is_x86, is_arm, is_linux, is_apple = (has_trait(triple, word, trait) for trait in ("x86", "arm", "linux", "apple"))
    if is_linux and (is_x86 or is_arm) and not triple.endswith(("x32", "ilp32")) and "android" not in triple:
        return SIZES[name][2 * (word == 4) + (not is_x86)]
    return SIZES[name][4] if is_apple and word == 8 else None
