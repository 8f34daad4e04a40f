"""Keeps the tests independent of their order."""

import pytest
from sympy.core.cache import clear_cache


@pytest.fixture
def plain_copies():
    """SymPy's cache would pass plain roots on to later tests, in place of equal stand-ins."""
    yield
    clear_cache()
