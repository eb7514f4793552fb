"""`python -m dsgecli`."""

import sys

from dsgecli.cli.main import main

sys.exit(main())
