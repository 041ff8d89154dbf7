"""The command on a pseudo-terminal, and what stays on the screen."""

import os
import pty
import re
import subprocess
from contextlib import suppress

from tests.cli.running import COMMAND


def on_terminal(*arguments, command=COMMAND, **options):
    """All that the terminal is sent, with its line ends as the program wrote them."""
    ours, theirs = pty.openpty()
    streams = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "200"}
    with subprocess.Popen([*command, *map(str, arguments)], env=environment, **streams | options):
        os.close(theirs)
        sent = b""
        with suppress(OSError):  # Linux reports the end as an error.
            while chunk := os.read(ours, 65536):
                sent += chunk
    os.close(ours)
    return sent.decode().replace("\r\n", "\n")


def screen(sent):
    """The lines that are left, after the few controls that a progress bar uses."""
    lines, row, column = [""], 0, 0
    for part in re.findall(r"\x1b\[[\d;?]*[a-zA-Z]|.", sent, re.DOTALL):
        if part in "\r\n":
            row, column = row + (part == "\n"), 0
            lines += [""] * (row + 1 - len(lines))
        elif part == "\x1b[2K":
            lines[row] = ""
        elif part == "\x1b[1A":
            row -= 1
        elif len(part) == 1:
            lines[row] = lines[row][:column].ljust(column) + part + lines[row][column + 1 :]
            column += 1
    return "\n".join(lines).rstrip().splitlines()
