"""Builds `mip` packages of the firmware, and of `ecgembed` alone, by backend and architecture."""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Callable
from itertools import product
from pathlib import Path

from ecgcart import InputError, __version__, mpy
from ecgcart.mpy.building import library
from ecgcart.mpy.embedding import module_library
from ecgcart.mpy.toolchain import write_files

# By the start of the package's name.
LIBRARIES: dict[str, Callable[[str, str], dict[str, bytes]]] = {
    "": library,
    "core-": module_library,
}


def write_package(folder: Path, backend: str, arch: str, kind: str = "") -> int:
    """Returns the size of its files. `mip` picks no architecture, so each has its own package."""
    shutil.rmtree(folder, ignore_errors=True)
    files = LIBRARIES[kind](backend, arch)
    write_files(folder, files)
    names = sorted(files)
    package = {"version": __version__, "urls": [[name, name] for name in names]}
    (folder / "package.json").write_text(json.dumps(package, indent=1) + "\n")
    return sum((folder / name).stat().st_size for name in names)


def build_all(out: Path) -> list[str]:
    """Returns the reasons for what could not be built."""
    skipped = set()
    for kind, backend in product(LIBRARIES, ("viper", "native")):
        for arch in mpy.NATIVE_ARCHS:
            folder = out / f"{kind}{backend}-{arch}"
            if backend == "native" and (reason := mpy.native_missing(arch)):
                shutil.rmtree(folder, ignore_errors=True)
                skipped.add(reason)
            else:
                print(f"{folder}: {write_package(folder, backend, arch, kind):,} bytes")
    shutil.copy(mpy.main_script(), out / "main.py")
    return sorted(skipped)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    try:
        skipped = build_all(parser.parse_args().out)
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    for reason in skipped:
        print(f"skipped: {reason}", file=sys.stderr)
    return int(bool(skipped and os.environ.get("ECGCART_NO_SKIP")))


if __name__ == "__main__":
    sys.exit(main())
