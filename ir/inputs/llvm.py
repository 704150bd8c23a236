"""The few entry points of llvmlite's shared library that loading needs.

They are called directly: importing `llvmlite.binding` takes ten times as long as opening the library, and its
wrappers decode and copy the whole text and fail on bytes that are not UTF-8.
"""

import ctypes
import os
import sys
from ctypes import byref, c_bool, c_char_p, c_int, c_size_t, c_void_p

from fsptr.ir.errors import InputError
from fsptr.ir.inputs.system import package_folder

EXTERNAL_LINKAGE = 0
REQUIREMENT = "llvmlite>=0.50,<0.51"  # the entry points are private, so any release may change them
_REMEDY = f"run `pip install --force-reinstall '{REQUIREMENT}'`"


class Rejected(Exception):
    """LLVM's own message."""


class Llvm:
    """One LLVM context. Modules are opaque handles, and nothing is freed: the process ends instead."""

    def __init__(self) -> None:
        folder = package_folder("llvmlite")
        if folder is None:
            raise InputError(f"llvmlite is not installed; run `pip install '{REQUIREMENT}'`")
        suffix = "dylib" if sys.platform == "darwin" else "so"
        try:
            self._library = ctypes.CDLL(os.path.join(folder, "binding", f"libllvmlite.{suffix}"))
        except OSError as error:
            raise InputError(f"llvmlite's library cannot be opened ({error}); {_REMEDY}") from None
        self.version = self._call("GetVersionInfo", c_int) >> 16
        self._context = c_void_p(self._call("ContextCreate", c_void_p))
        self.check_while_parsing(False)

    def check_while_parsing(self, check: bool) -> None:
        """Whether the parsers verify modules that have debug info, drop it if invalid, and abort on other faults."""
        self._call("SetCommandLine", c_int, b"fsptr", b"-disable-auto-upgrade-debug-info=%d" % (not check))

    def parse(self, data: bytes, is_bitcode: bool) -> c_void_p:
        message = c_char_p()
        if is_bitcode:
            module = self._call("ParseBitcode", c_void_p, self._context, data, c_size_t(len(data)), byref(message))
        else:
            module = self._call("ParseAssembly", c_void_p, self._context, data, byref(message))
        if not module:
            raise Rejected(_decoded(message))
        return c_void_p(module)

    def verify(self, module: c_void_p) -> None:
        message = c_char_p()
        if self._call("VerifyModule", c_bool, module, byref(message)):
            raise Rejected(_decoded(message))

    def link(self, into: c_void_p, module: c_void_p) -> None:
        """Consumes `module`."""
        message = c_char_p()
        if self._call("LinkModules", c_int, into, module, byref(message)):
            raise Rejected(_decoded(message))

    def print(self, module: c_void_p) -> memoryview:
        text = c_void_p()
        self._call("PrintModuleToString", c_int, module, byref(text))
        if not text.value:
            raise MemoryError
        length = ctypes.CDLL(None).strlen
        length.restype = c_size_t
        return memoryview((ctypes.c_char * length(text)).from_address(text.value))

    def triple(self, module: c_void_p) -> str:
        triple = c_char_p()
        self._call("GetTarget", c_int, module, byref(triple))
        return _decoded(triple)

    def defines(self, module: c_void_p, symbol: str) -> bool:
        """Whether the module has a strong, visible definition of the symbol."""
        for getter in ("GetNamedFunction", "GetNamedGlobalVariable"):
            if value := c_void_p(self._call(getter, c_void_p, module, symbol.encode())):
                is_external = self._call("GetLinkage", c_int, value) == EXTERNAL_LINKAGE
                return is_external and not self._call("IsDeclaration", c_int, value)
        return False

    def _call(self, name: str, result: type, *arguments: object) -> int:
        function = getattr(self._library, f"LLVMPY_{name}", None)
        if function is None:
            raise InputError(f"the installed llvmlite lacks LLVMPY_{name}, which fsptr calls; {_REMEDY}")
        function.restype = result
        return int(function(*arguments) or 0)


def _decoded(message: c_char_p) -> str:
    return (message.value or b"").decode(errors="replace")
