import json
from dataclasses import dataclass

import pytest

from ecgcart import cli
from ecgcart.commands import verify as command
from ecgcart.verify import meter


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def report(self):
        return json.loads(self.out)

    def failed(self, group):
        checks = self.report["checks"]
        return [check for check in checks if check["group"] == group and not check["passed"]]


@pytest.fixture
def verify(capsys):
    def run(*words):
        capsys.readouterr()
        status = cli.main(["verify", "--jobs", "1", *map(str, words)])
        return Run(status, *capsys.readouterr())

    return run


def written(folder, *options):
    assert cli.main(["synth", str(folder / "record"), *options]) == 0
    return folder / "record.hea"


@pytest.fixture(scope="session")
def resting(tmp_path_factory):
    return written(tmp_path_factory.mktemp("resting"), "--resting", "--rest-s", "10")


@pytest.fixture(scope="session")
def exercise(tmp_path_factory):
    times = ["--rest-s", "10", "--exercise-s", "100", "--recovery-s", "10"]
    return written(tmp_path_factory.mktemp("exercise"), *times)


@pytest.fixture
def edit_core(monkeypatch):
    """Have the host's backends run a core with one piece of text replaced."""

    def edit(path, old, new):
        texts = meter.sources()
        assert texts[path].count(old) == 1
        edited = meter.Meter(texts | {path: texts[path].replace(old, new)})
        monkeypatch.setattr(command, "_meter", lambda: edited)

    return edit
