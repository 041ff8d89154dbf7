"""The command line, run in this process."""

from typer.testing import CliRunner

from gramsample.cli.main import app


def run(*arguments):
    """A `GramsampleError` is raised, as it is `main` that turns it into a message."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result
