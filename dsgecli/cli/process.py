"""The `dsge` process. Untuned, starting and ending Python would take most of a short command's time."""

import gc
import os
import signal
import sys
import threading
import time
from importlib import util

from dsgecli.cli.main import main
from dsgecli.cli.streams import prepare_streams

# Importing SciPy touches each of NumPy's subpackages. These two are slow to load, and never used.
_UNUSED = ("f2py", "testing")
_ALLOCATIONS_BETWEEN_COLLECTIONS = 10_000
# Seconds for the command to end by itself. Files are written whole or not at all, so cutting it short spoils none.
_PATIENCE = 0.8


def run() -> int:
    prepare_streams()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # An idle BLAS thread spins for 2^n cycles before it sleeps, and the default takes a core from the imports.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
    if sys.argv[1:] and not {"-h", "--help", "--version"} & set(sys.argv):
        _defer_unused_subpackages()
        # Numba loads this wherever it is installed, though it serves only where it is running already.
        sys.modules.setdefault("coverage", None)  # type: ignore[arg-type]
        _watch_for_interrupts()
    status = main()
    # Python would search every object for cycles on its way out.
    gc.freeze()
    return status


def _watch_for_interrupts() -> None:
    """Python sees Ctrl-C only between calls, and one call on a large matrix may take minutes."""
    import socket

    try:
        reader, writer = socket.socketpair()
    except OSError:  # On Windows this is a local connection, which a firewall may forbid.
        return
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach())

    def watch() -> None:
        while reader.recv(1) != bytes([signal.SIGINT]):
            pass
        time.sleep(_PATIENCE)
        os.write(2, b"interrupted\n")
        os._exit(128 + signal.SIGINT)

    threading.Thread(target=watch, daemon=True).start()


def _defer_unused_subpackages() -> None:
    import numpy

    for name in _UNUSED:
        spec = None if f"numpy.{name}" in sys.modules else util.find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
