"""Runs the command, and turns what it says into exceptions, warnings and a log."""

from __future__ import annotations

import logging
import os
import shutil
import subprocess
import warnings
from collections.abc import Iterable
from pathlib import Path

WRONG_INPUT = 2

# From a warning here up to the caller of a public function.
FRAMES_TO_CALLER = 4

log = logging.getLogger("ppsuite")


class PPSuiteError(Exception):
    """The command failed. The message is its own."""


class InputError(PPSuiteError, ValueError):
    """The data or an option is at fault. The message says what to do."""


class PPSuiteWarning(UserWarning):
    """Something was inferred, extrapolated or left out."""


def find() -> str:
    """The command that PPSUITE names, or else the installed one."""
    named = os.environ.get("PPSUITE")
    installed = str(Path.home() / ".local/bin/ppsuite")
    found = shutil.which(named) if named else shutil.which("ppsuite") or shutil.which(installed)
    if found is None:
        raise PPSuiteError(
            f"The command {named or 'ppsuite'} is not there. Install it with ./install.sh, or name it in PPSUITE."
        )
    return found


def run(words: list[str], scratch: Path) -> None:
    """Messages name what lies in the scratch folder by its keyword alone."""
    with subprocess.Popen(
        [find(), *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stderr is not None
        try:
            warned, error = _listen(line.rstrip("\n").replace(f"{scratch}/", "") for line in process.stderr)
        except BaseException:
            process.terminate()
            raise

    for message in warned:
        warnings.warn(message, PPSuiteWarning, stacklevel=FRAMES_TO_CALLER)
    if process.returncode != 0:
        kind = InputError if process.returncode == WRONG_INPUT else PPSuiteError
        raise kind("\n".join(error) or f"ppsuite {words[0]} ended with the code {process.returncode}.")


def _listen(lines: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings, and the lines of the error, which comes last. All else is logged as it comes."""
    warned: list[str] = []
    error: list[str] = []
    for line in lines:
        if error or line.startswith("error: "):
            error.append(line if error else line.removeprefix("error: "))
        elif line.startswith("warning: "):
            warned.append(line.removeprefix("warning: "))
        else:
            log.info("%s", line)
    return warned, error
