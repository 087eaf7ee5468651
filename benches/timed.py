"""Runs a command, and prints its seconds and peak memory as JSON.

A child's peak memory starts at that of its parent, so this launcher imports next to nothing.
The first argument names the file for the command's standard output.
"""

import os
import sys
import time


def main() -> int:
    output, *command = sys.argv[1:]
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
    redirect = (os.POSIX_SPAWN_OPEN, 1, output, flags, 0o644)
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ, file_actions=[redirect])
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(f"[{seconds}, {megabytes}]")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main())
