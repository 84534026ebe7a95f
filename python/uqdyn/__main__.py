"""The `uqdyn` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command on the program's arguments."""
    # The command has its own way with Ctrl-C, which Python's handler would block.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["uqdyn", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
