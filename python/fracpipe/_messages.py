"""fracpipe's messages, in terms of the caller's data and not of the files that carried them."""

import re
from collections.abc import Mapping

# The first row of a file is its head, and rows count from 1.
_FIRST_DATA_ROW = 2
_LOAD_ARGUMENT = re.compile(r"`\w+:[^`]*`")
_ADVICE = "from Python, correct the data in place of giving such an argument to `load`; NaN marks a missing value"
_ZONE_ADVICE = "an index of pandas gets its zone from `tz_localize`"


def without_files(messages: str, name_by_file: Mapping[str, str]) -> str:
    """The messages with `data["y"]` for each file, and positions from 0 for its rows."""
    return "\n\n".join(_reworded(message, name_by_file) for message in messages.split("\n\n"))


def _reworded(message: str, name_by_file: Mapping[str, str]) -> str:
    for file, name in name_by_file.items():
        # The excerpt that shows the call of `load` gives way to the one that shows the `param`.
        excerpt = rf"(?m)^( *)--> --set {re.escape(name)}:.*\n(?:[ \d]*\|.*\n)+ *:::"
        message, is_from_load = re.subn(excerpt, r"\1-->", message)
        if is_from_load and _LOAD_ARGUMENT.search(message):
            message += f"\n  = note: {_ADVICE}"
        lines = message.split("\n")
        message = "\n".join(_renamed(line, file, name) if file in line else line for line in lines)
    if name_by_file and "`written_at_offset:` in `load`" in message:
        message += f"\n  = note: {_ZONE_ADVICE}"
    return message


def _renamed(line: str, file: str, name: str) -> str:
    line = line.replace(file, f'data["{name}"]').replace(", column `date`", "")
    return re.sub(r"\brow (\d+)", lambda row: f"position {int(row[1]) - _FIRST_DATA_ROW}", line)
