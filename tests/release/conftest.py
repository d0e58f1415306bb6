"""What a release offered, and what users stored with it, still works.

Each folder here is named for a release's commit, and was written by tools/pin_release.py with that
release's own code. When one of these tests fails, mend the code and leave the folder as it is.
The tests use only public names and the link's bytes, and allow additions and better measurements.
"""

import json
import lzma
from dataclasses import dataclass
from pathlib import Path

import pytest

FOLDERS = sorted(it.parent for it in Path(__file__).parent.glob("*/commands.json"))
assert FOLDERS, "the fixtures of the releases are missing"


@dataclass(frozen=True)
class Release:
    folder: Path

    def read(self, name):
        path = self.folder / name
        packed = path.with_name(f"{path.name}.xz")
        return lzma.decompress(packed.read_bytes()) if packed.exists() else path.read_bytes()

    def json(self, name):
        return json.loads(self.read(name))


@pytest.fixture(scope="session", params=FOLDERS, ids=lambda folder: folder.name)
def release(request):
    return Release(request.param)


@pytest.fixture
def recorded(release, tmp_path):
    """The header of the signal that the release's `record` saved, with its markers beside it."""
    for name in ("signal.hea", "signal.dat", "signal.markers.csv"):
        (tmp_path / name).write_bytes(release.read(f"recorded/{name}"))
    return tmp_path / "signal.hea"
