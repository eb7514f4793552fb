"""Runs the benchmarks named on the command line, or all of them."""

import importlib
import os
import platform
import sys
import tempfile
from contextlib import chdir

NAMES = (
    "steps",
    "files",
    "posterior",
    "release",
    "scaling",
    "samplers",
    "solving",
    "particles",
    "policy",
    "bounds",
    "households",
    "paper",
    "forecasting",
    "arithmetic",
    "diagnosis",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark is called {', '.join(sorted(unknown))}; there are {', '.join(NAMES)}")
    from threadpoolctl import threadpool_limits

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    modules = [importlib.import_module(f"benchmarks.{name}") for name in names or NAMES]
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), threadpool_limits(1):
        for module in modules:
            print(f"\n# {module.__doc__}\n", flush=True)
            module.run()


main(sys.argv[1:])
