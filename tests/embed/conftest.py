import pytest

from ecgcart.analysis import backends
from ecgembed import analyzer


@pytest.fixture(autouse=True)
def quick_kernels(monkeypatch):
    monkeypatch.setattr(analyzer, "kernels", backends.load("c"))
