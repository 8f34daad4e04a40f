"""No display is much longer than it was in release 801e96e, and together they are no longer."""

import json
from functools import cache
from pathlib import Path

import pytest
from displays import KINDS, operator, shown

#: The characters of text and of LaTeX, for each system and each kind of result.
RELEASED = json.loads(Path(__file__).with_name("lengths.json").read_text())


@cache
def lengths(system):
    return {kind: [*map(len, shown(KINDS[kind](operator(system))))] for kind in RELEASED[system]}


@pytest.mark.parametrize("system", RELEASED)
def test_no_display_grows_by_more_than_a_quarter(system):
    for kind, old in RELEASED[system].items():
        new = lengths(system)[kind]
        assert new[0] <= 1.25 * old[0] and new[1] <= 1.25 * old[1], kind


@pytest.mark.parametrize("medium", [0, 1], ids=["text", "latex"])
def test_the_total_does_not_grow(medium):
    places = [(system, kind) for system, kinds in RELEASED.items() for kind in kinds]
    new = sum(lengths(system)[kind][medium] for system, kind in places)
    assert new <= sum(RELEASED[system][kind][medium] for system, kind in places)
