import pytest

from staffing.search import effort


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    """These tests compare searches with each other, so their precision does not matter."""
    monkeypatch.setattr(effort, "_MOST_TO_DECIDE", 1500)
