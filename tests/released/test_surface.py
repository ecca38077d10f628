"""No name, argument, position, default, flag, JSON key or column that was released is ever taken away."""

import re

import pytest
import surface


@pytest.fixture(scope="module")
def offered():
    return surface.offered()


def needs(facts):
    """Each callable with the arguments that it cannot do without."""
    matches = (re.fullmatch(r"(\S+) needs only \((.*)\)", fact) for fact in facts)
    return [(match[1], set(re.findall(r"\w+", match[2]))) for match in matches if match]


def test_nothing_released_is_gone(offered):
    assert [fact for fact in surface.released() if fact not in offered and " needs only " not in fact] == []


def test_no_call_needs_more_than_it_did(offered):
    now = dict(needs(offered))
    assert [(call, now[call] - then) for call, then in needs(surface.released()) if now[call] - then] == []


def test_the_list_is_complete(offered):
    unlisted = sorted(offered - set(surface.released()))
    assert unlisted == [], "make these private, or promise them for good: python tests/released/surface.py"
