"""The examples in the docstrings and in docs/python.md."""

import doctest
import os
import re
import subprocess

import pytest
from conftest import ROOT

import minham

PAGE = (ROOT / "docs/python.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def run_examples(text, names):
    examples = doctest.DocTestParser().get_doctest(text, names, "examples", None, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.failed == 0
    return results.attempted


def test_every_name_has_a_docstring_whose_examples_hold():
    names = [name for name in minham.__all__ if name != "__version__"]
    texts = [minham.__doc__, *(getattr(minham, name).__doc__ for name in names)]
    assert all(texts)
    assert sum(run_examples(text, dict(vars(minham))) for text in texts) >= 7


def test_the_version_is_the_programs(program):
    assert program("--version").split()[1] == minham.__version__


def test_the_python_examples(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program("run", "--up-to", "2^19")
    assert run_examples("\n".join(blocks("pycon")), {}) > 10


@pytest.mark.parametrize("example", blocks("gp"))
def test_the_gp_examples(program_path, tmp_path, example):
    lines = example.splitlines()
    typed = "".join(f"{line[2:]}\n" for line in lines if line.startswith("? "))
    shown = [line for line in lines if not line.startswith("? ")]
    path = {"PATH": f"{program_path.parent}{os.pathsep}{os.environ['PATH']}"}
    gp = subprocess.run(
        ["gp", "-qf"],
        input=typed,
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=path,
        check=True,
    )
    assert (gp.stdout.splitlines(), gp.stderr) == (shown, "")
