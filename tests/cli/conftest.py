import pytest

from droneroute.cli.main import main


@pytest.fixture
def run(capsys):
    """Runs the command, and gives its status, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return ending.value.code, *capsys.readouterr()

    return run
