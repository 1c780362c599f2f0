"""Reading checkpoints."""

import json
import shutil
import sqlite3
from contextlib import closing
from fractions import Fraction

import pytest
from conftest import ROOT

import minham


def as_in_json(value):
    if isinstance(value, dict):
        return {str(key): item for key, item in value.items()}
    return str(value) if isinstance(value, Fraction) else value


@pytest.mark.parametrize(("flags", "kind"), [([], minham.Level), (["--primes"], minham.PrimeLevel)])
def test_a_level_has_every_field_of_the_report(program, tmp_path, flags, kind):
    path = tmp_path / "run.db"
    program("run", "--up-to", "2^14", "--db", path, "--double-check", 1, *flags)
    report = json.loads(program("report", "--db", path, "--format", "json"))
    levels = minham.levels(path)
    assert len(levels) == len(report) == 14
    for level, fields in zip(levels, report, strict=True):
        assert isinstance(level, kind)
        assert {name: as_in_json(getattr(level, name)) for name in fields} == fields
    sturdy = [p for level in levels for p in level.sturdy_primes]
    assert sturdy == [2, 3, 5, 7, 17, 31, 73, 89, 127, 257, 1801, 2089, 8191]
    assert levels[6].least_primes == {2: 67, 3: 71, 4: 89, 7: 127}
    if kind is minham.PrimeLevel:
        assert levels[6].heavy_primes == {89: 4, 127: 7}
    else:
        assert levels[13].c_av == Fraction(int(minham.weights(2**13, 2**14).sum()), 2**13)


@pytest.fixture
def first_format(tmp_path):
    return shutil.copy(ROOT / "cli/tests/fleet/format-1.sqlite", tmp_path)


def test_reads_the_first_format(first_format):
    assert minham.levels(first_format)[3].c_av == Fraction(9, 4)


def test_damage_is_refused(first_format):
    with closing(sqlite3.connect(first_format)) as database, database:
        database.execute("UPDATE results SET checksum = checksum + 1")
    with pytest.raises(ValueError, match="damaged"):
        minham.levels(first_format)


def test_what_is_no_checkpoint_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing.db"):
        minham.levels(tmp_path / "missing.db")
    assert not list(tmp_path.iterdir())
    (tmp_path / "notes.txt").write_text("some notes\n" * 100)
    with pytest.raises(ValueError, match="not a minham checkpoint"):
        minham.levels(tmp_path / "notes.txt")
    with pytest.raises(TypeError):
        minham.levels(7)
