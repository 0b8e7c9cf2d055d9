"""A damaged cache of compiled code is made anew, and one that cannot be written loses nothing."""

import errno
import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from eoopn.jit import cached

CONSTANT = 0x1234_5678_9ABC


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a function as a new process would have it, with its cache in `tmp_path`."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (source := tmp_path / "source.py").write_text(f"def add(x): return x + {CONSTANT}")
    return lambda: cached(runpy.run_path(str(source), run_name=__name__)["add"])


def hits(function, argument=1):
    assert function(argument) == CONSTANT + argument
    return sum(function.stats.cache_hits.values())


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "garbled": lambda data: data[:30] + data[:29:-1],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_made_anew(fresh, tmp_path, suffix, damage):
    assert hits(fresh()) == 0
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [hits(fresh()), hits(fresh())] == [0, 1]


def test_changed_machine_code_that_would_still_load_is_not_run(fresh, tmp_path):
    hits(fresh())
    (file,) = tmp_path.rglob("*.nbc")
    data = bytearray(file.read_bytes())
    at = data.find(CONSTANT.to_bytes(6, "little"))
    data[at if at > 0 else len(data) // 4] ^= 1
    file.write_bytes(data)
    assert [hits(fresh()), hits(fresh())] == [0, 1]


def test_an_index_that_points_at_other_code_is_not_believed(fresh, tmp_path):
    hits(fresh(), 1), hits(fresh(), 0.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [hits(fresh(), 0.5), hits(fresh(), 0.5)] == [0, 1]


def test_a_full_disk_loses_no_result(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert [hits(fresh()), hits(fresh())] == [0, 0]
