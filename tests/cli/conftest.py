import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    """reproduce.py writes its figures where it is run."""
    monkeypatch.chdir(tmp_path)
