import warnings

import pytest


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    """A warning that a test does not ask for, NumPy's or ours, fails it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield
