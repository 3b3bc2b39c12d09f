"""Runs droneroute from a checkout, on any platform. It needs only Python 3.11 or later.

python run.py [OPTIONS]         opens the dashboard; the options are those of `droneroute app`
python run.py test [OPTIONS]    runs the tests; the options are pytest's
python run.py lint              checks style, types and imports
python run.py setup             only installs, with the development tools

Each first installs what it needs into .venv.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")
STAMP = VENV / "installed"
CHECKED_BUILD = {**os.environ, "DRONEROUTE_CHECKED": "1"}
PROPERTY_TESTS = "properties or extremes or test_support or _methods or provers"

UV = "uv>=0.13,<0.14"
SOLVER_PACKAGES = ["filelock", "numba", "platformdirs", "pydantic"]
"""Enough to compile the solver while the other packages download."""


def open_dashboard(*options: str) -> None:
    if not is_installed("run"):
        make_environment()
        say("Installing the solver's packages.")
        install(*SOLVER_PACKAGES)
        subprocess.Popen([PYTHON, "-m", "droneroute.solvers.precompile", "engine"])
        say("Installing the dashboard's packages, while the solver compiles.")
        install("-e", ".")
        STAMP.write_text(stamp("run"))
    command = [str(BIN / "droneroute"), "app", *options]
    if os.name == "posix":
        os.execv(command[0], command)  # So that signals reach the server.
    run(*command)


def setup() -> None:
    if not is_installed("dev"):
        make_environment()
        say("Installing droneroute and the development tools.")
        install("-e", ".[dev]")
        STAMP.write_text(stamp("run") + stamp("dev"))


def lint() -> None:
    setup()
    for check in ("ruff check", "ruff format --check", "mypy", "lint-imports"):
        tool, *arguments = check.split()
        run(str(BIN / tool), *arguments)


def test(*options: str) -> None:
    """With no options, the solvers' property tests run a second time, under the checked build."""
    setup()
    compile_all = [str(BIN / "droneroute"), "compile", "--method", "all"]
    pytest = [PYTHON, "-m", "pytest", "-n", "auto", "--dist", "loadfile"]
    checked = None if options else subprocess.Popen(compile_all, env=CHECKED_BUILD)
    run(*compile_all)
    run(*pytest, *options)
    if checked:
        checked.wait()
        say("Running the solvers' property tests again, with every index checked.")
        run(
            *pytest,
            "tests/solvers",
            "-m",
            "not shared_data",
            "-k",
            PROPERTY_TESTS,
            env=CHECKED_BUILD,
        )


def stamp(purpose: str) -> str:
    requirements = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    return f"{purpose} {hashlib.sha256(requirements).hexdigest()}\n"


def is_installed(purpose: str) -> bool:
    return STAMP.is_file() and stamp(purpose) in STAMP.read_text()


def make_environment() -> None:
    if not STAMP.is_file():
        say("Making a virtual environment in .venv. This happens once.")
        venv.create(VENV, with_pip=True, symlinks=os.name == "posix")
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "--only-binary=:all:", UV], check=False)


def install(*requirements: str) -> None:
    """With uv, which is many times quicker, or else with pip."""
    arguments = ["install", "-c", "constraints.txt", *requirements]
    uv = [PYTHON, "-m", "uv", "pip", *arguments, "--python", PYTHON]
    if has_own_index() or subprocess.run(uv, check=False).returncode:
        say("Installing with pip, which takes a few minutes.")
        run(PYTHON, "-m", "pip", *arguments)


def has_own_index() -> bool:
    """uv does not read pip's settings, and must not go round a mirror that is set there."""
    listing = [PYTHON, "-m", "pip", "config", "list"]
    settings = subprocess.run(listing, capture_output=True, text=True, check=False).stdout
    return ".index-url=" in settings or ".no-index=" in settings


def run(*command: str, env: "dict[str, str] | None" = None) -> None:
    if status := subprocess.run(command, env=env, check=False).returncode:
        sys.exit(status)


def say(message: str) -> None:
    print(message, flush=True)


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"droneroute needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    os.chdir(ROOT)
    command = arguments[0] if arguments else ""
    if command == "test":
        test(*arguments[1:])
    elif command == "lint":
        lint()
    elif command == "setup":
        setup()
    else:
        open_dashboard(*arguments)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
