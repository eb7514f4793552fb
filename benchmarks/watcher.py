"""Runs a command, then writes its seconds and peak megabytes to standard error."""

import os
import sys
import time

began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
bytes_per_unit = 1 if sys.platform == "darwin" else 1024
print(f"\n{time.perf_counter() - began} {usage.ru_maxrss * bytes_per_unit / 1e6}", file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
