"""The tests run on an installed wheel, and compare it with the program that MINHAM names."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def program_path():
    return Path(os.environ.get("MINHAM", ROOT / "target/debug/minham")).resolve()


@pytest.fixture(scope="session")
def program(program_path):
    def run(*args):
        command = [program_path, *map(str, args)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run
