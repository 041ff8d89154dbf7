"""The command on a pseudo-terminal, and what stays on the screen."""

import os
import pty
import re
import subprocess
import sys
import traceback
from contextlib import suppress

from gramsample.cli.main import main


def on_terminal(*arguments, reader=None):
    """All that the terminal is sent, with its line ends as written. Results may be piped to a `reader`."""
    ours, theirs = pty.openpty()
    # A fork has the imports done, and is far quicker than a new Python.
    if not (child := os.fork()):
        try:
            _run([*map(str, arguments)], theirs, reader)
        finally:
            os._exit(0)
    os.close(theirs)
    sent = b""
    with suppress(OSError):  # Linux reports the end as an error.
        while chunk := os.read(ours, 65536):
            sent += chunk
    os.close(ours)
    os.waitpid(child, 0)
    assert b"Traceback" not in sent
    return sent.decode().replace("\r\n", "\n")


def _run(arguments, terminal, reader):
    os.environ.update(TERM="xterm", COLUMNS="200")
    process = reader and subprocess.Popen([reader], stdin=subprocess.PIPE, stdout=terminal)
    os.dup2(process.stdin.fileno() if process else terminal, 1)
    os.dup2(terminal, 2)
    sys.stdout, sys.stderr = (os.fdopen(each, "w", 1, "utf-8") for each in (1, 2))
    sys.argv = ["gramsample", *arguments]
    try:
        main()
    except Exception:
        traceback.print_exc()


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
