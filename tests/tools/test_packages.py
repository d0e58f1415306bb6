"""The `mip` packages of `make firmware`."""

import json
from pathlib import Path

import pytest

import ecgboard
from build_firmware import write_package
from ecgcart import mpy
from ecgcart.board import repl

LOAD = """
from ecgboard import loader
loader.load()
from ecgboard import hardware
print(getattr(hardware.kernels, "BACKEND", "viper"))
"""


@pytest.mark.parametrize("backend", ["viper", "native"])
def test_a_package_holds_the_whole_application(emulator, tmp_path, backend):
    write_package(tmp_path, backend, "armv6m")
    urls = json.loads((tmp_path / "package.json").read_text())["urls"]
    files = {f"lib/{path}": (tmp_path / source).read_bytes() for path, source in urls}
    sources = Path(ecgboard.__file__).parent.glob("*.py")
    assert {f"lib/ecgboard/{it.stem}.mpy" for it in sources} <= files.keys()
    with mpy.serial_board(files) as port, repl.connect(port) as board:
        assert board.run(LOAD).strip() == backend
