import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "gramsample"]


def run(*arguments, stdin=b"", env=None, **options):
    """Runs the command as a user would. Its output comes back as text, with line ends untouched."""
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        stderr=subprocess.PIPE,
        env={**os.environ, **(env or {})},
        timeout=120,
        **options,
    )
    done.stdout, done.stderr = (done.stdout or b"").decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr
    return done
