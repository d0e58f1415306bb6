"""Ends the UF2's frozen _boot.py, once the port's own part has mounted the file system.

Whatever was installed last is what runs. A new UF2 removes an earlier `flash`, once, and from then
on /lib comes before the frozen modules. main.py is a file, so that its pins can be edited.
"""

import os
import sys

_STAMP = "/.ecgcart-uf2"


def _read(path: str) -> bytes | None:
    try:
        with open(path, "rb") as file:
            return file.read(64)
    except OSError:
        return None


def _write(path: str, content: bytes) -> None:
    with open(path, "wb") as file:
        file.write(content)


def _remove(path: str) -> None:
    try:
        if os.stat(path)[0] & 0x4000:
            for name in os.listdir(path):
                _remove(path + "/" + name)
            os.rmdir(path)
        else:
            os.remove(path)
    except OSError:
        pass


def settle_in(build: bytes, main: bytes) -> None:
    if _read(_STAMP) != build:
        _remove("/lib/ecgcore")
        _remove("/lib/ecgboard")
        _remove("/lib/ecgembed")
        if _read("/main.py") is None:
            _write("/main.py", main)
        _write(_STAMP, build)
    sys.path.remove(".frozen")
    sys.path.append(".frozen")
