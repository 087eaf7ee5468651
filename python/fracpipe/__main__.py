"""`python -m fracpipe`, for where the command is not on the path."""

import subprocess
import sys

from . import program

sys.exit(subprocess.call([program(), *sys.argv[1:]]))
