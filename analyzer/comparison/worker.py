"""One run of one trial. Its arguments are the options and a time limit; the module's text is its standard input."""

from __future__ import annotations

import gc
import json
import os
import signal
import sys
from importlib import import_module

from fsptr.analysis import analyze_text
from fsptr.backends import create_backend
from fsptr.ir.errors import Error
from fsptr.options import Options

_LONGEST_TIMER = 1e8
_MODULES = {"ifs": "fsptr.solvers.iterative", "staged": "fsptr.solvers.staged", "relational": "fsptr.constraints"}


def main(given: str, seconds: str) -> dict[str, object]:
    # Unhandled, these end the process even inside a library's C code, and even if the comparison is gone.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, min(float(seconds), _LONGEST_TIMER))
    options = Options(**json.loads(given))
    # Importing is no part of an algorithm's time.
    create_backend(options.backend, 1, 1)
    if options.algorithm in _MODULES:
        import_module(_MODULES[options.algorithm])
    gc.collect()
    gc.disable()
    try:
        result = analyze_text(sys.stdin.buffer.read(), options._replace(stubs=tuple(options.stubs)))
        return {"digest": result.digest, "stats": result.stats}
    except MemoryError:
        return {"out_of_memory": True}
    except Error as error:
        return {"input_error": str(error)}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])), flush=True)
    os._exit(0)
