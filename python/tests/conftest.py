"""The tests are of an installed wheel. Each runs in a folder of its own, outside the checkout."""

import pytest


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
