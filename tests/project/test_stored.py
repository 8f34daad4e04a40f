"""What a release pickled or saved opens, and equals what is computed today."""

import pickle
from functools import cache
from pathlib import Path

import pytest
import released_cases
from numerics import agree
from released_cases import SYSTEMS, eigenfunction

import ousym

HERE = Path(__file__).parent
RELEASES = ("e625f5f", "801e96e")
PICKLES = {name: pickle.loads((HERE / name / "objects.pickle").read_bytes()) for name in RELEASES}
objects = cache(lambda: released_cases.objects() | released_cases.later_objects())
formulas = cache(released_cases.formulas)


@pytest.mark.parametrize("release", RELEASES)
def test_each_kind_of_object_unpickles(release):
    assert PICKLES[release].keys() <= {*objects(), *formulas(), *SYSTEMS}
    for name in PICKLES[release].keys() & objects().keys():
        stored, fresh = pickle.loads(PICKLES[release][name]), objects()[name]
        if (release, name) == ("e625f5f", "assumptions"):  # it listed one that the others imply
            stored = stored[0], *stored[2:]
        assert stored == fresh, name
        assert isinstance(fresh, type(stored)), name


def test_formulas_with_roots_and_named_entries_keep_their_values():
    for name, fresh in formulas().items():
        assert agree(pickle.loads(PICKLES["801e96e"][name]), fresh), name


@pytest.mark.parametrize("name", ["named mean", "named density", "long radicand", "symbolic root"])
def test_formulas_that_are_written_as_before_are_equal(name):
    assert pickle.loads(PICKLES["801e96e"][name]) == formulas()[name]


@pytest.mark.parametrize("name", SYSTEMS)
def test_pickled_terms_keep_their_meaning(name):
    fresh = eigenfunction(name)
    for release in RELEASES:
        stored = pickle.loads(PICKLES[release][name])
        assert stored == fresh
        for basis in ("x", "modal"):
            assert stored.polynomial(basis).coefficients() == fresh.polynomial(basis).coefficients()


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/*.json")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_saved_files_load(path):
    assert ousym.load(path) == eigenfunction(path.stem.rpartition("-")[0])
