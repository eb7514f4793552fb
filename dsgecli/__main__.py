"""`python -m dsgecli`."""

import sys

from dsgecli.cli.process import run

sys.exit(run())
