"""Installs ecgcart as a user would, outside the checkout, and runs its commands there.

The ways share one new environment, so that the dependencies are fetched once.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from ecgcart import mpy
from ecgcart.analysis import SLOW_BACKEND

CHECKOUT = Path(__file__).resolve().parents[1]
WAYS = ("wheel", "sdist", "git", "no-compiler")
RECORD = "short.hea"

CONTENTS = """
import sys
from importlib.metadata import files
from pathlib import Path
import ecgboard, ecgcart, ecgcore, ecgembed, mpremote
from ecgcart import mpy

for package in (ecgboard, ecgcart, ecgcore, ecgembed):
    folder = Path(package.__file__).parent
    assert folder.is_relative_to(sys.prefix), f"{folder} is not the installed package"
    assert (folder / "py.typed").exists(), f"{folder} has no py.typed"
assert any(file.name == "LICENSE" for file in files("ecgcart")), "the licence is missing"
assert mpy.main_script().is_file(), "the board's main.py is missing"
for arch in mpy.NATIVE_ARCHS:
    assert "ecgcore/core.mpy" in mpy.build(Path(arch), "viper", arch)
"""


class Sandbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.work = folder / "work"
        self.bin = folder / "env" / "bin"
        self.env = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "ECGCART", "VIRTUAL_ENV"))
        }
        self.work.mkdir()
        venv.create(folder / "env", with_pip=True)

    def run(self, program: str, *words: str | Path, **env: str) -> str:
        """Nothing but the environment's own programs is on the path, unless `env` says so."""
        done = subprocess.run(
            [self.bin / program, *words],
            cwd=self.work,
            env=self.env | {"PATH": str(self.bin)} | env,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            sys.exit(f"{program} {words[0]} failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    def install(self, source: str | Path, *, with_tools: bool) -> None:
        shutil.rmtree(self.work)
        self.work.mkdir()
        self.run("pip", "uninstall", "--yes", "ecgcart")
        path = {"PATH": os.environ["PATH"]} if with_tools else {}
        self.run("pip", "install", "--no-compile", *_uncached(source), source, **path)


def _uncached(source: str | Path) -> list[str]:
    """pip would otherwise hand back the wheel that it built from the same source before."""
    return [] if str(source).endswith(".whl") else ["--no-cache-dir"]


def build_distributions(folder: Path) -> dict[str, str | Path]:
    """The wheel is built from the sdist, so it shows what that lacks."""
    command = [sys.executable, "-m", "build", "--outdir", str(folder), str(CHECKOUT)]
    done = subprocess.run(command, cwd=folder.parent, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"the build failed:\n{done.stdout}{done.stderr}")
    (wheel,), (sdist,) = folder.glob("*.whl"), folder.glob("*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{CHECKOUT.as_uri()}", "no-compiler": sdist}


def check_commands(sandbox: Sandbox, *, compiled: bool) -> None:
    sandbox.run("python", "-c", CONTENTS)
    sandbox.run("ecgcart", "demo")
    if not list(sandbox.work.rglob("*.html")):
        sys.exit("demo wrote no report")
    sandbox.run("ecgcart", "synth", "short", "--resting", "--rest-s", "20")
    for command in ("analyze", "simulate"):
        result = json.loads(sandbox.run("ecgcart", command, RECORD, "--json"))
        if not any(epoch["qt_ms"] for epoch in result["epochs"]):
            sys.exit(f"{command} measured no QT")
        if command == "analyze" and (SLOW_BACKEND in result["warnings"]) == compiled:
            sys.exit(
                "the C backend is missing" if compiled else "the slow backend went unannounced"
            )
    sandbox.run("ecgcart", "verify", RECORD)


def check_flash(sandbox: Sandbox) -> None:
    """The board is the checkout's emulator. The installed package sees only a serial port."""
    if reason := mpy.missing("cortex-m"):
        if os.environ.get("ECGCART_NO_SKIP"):
            sys.exit(reason)
        print(f"skipped flash: {reason}")
        return
    with mpy.serial_board() as port:
        sandbox.run("ecgcart", "flash", "--port", port)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ways", nargs="+", choices=WAYS)
    ways = parser.parse_args().ways
    with TemporaryDirectory(prefix="ecgcart-install-") as scratch:
        sources = build_distributions(Path(scratch, "dist"))
        sandbox = Sandbox(Path(scratch))
        for way in ways:
            sandbox.install(sources[way], with_tools=way in ("sdist", "git"))
            check_commands(sandbox, compiled=way != "no-compiler")
            check_flash(sandbox)
            print(f"{way}: installs and runs", flush=True)


if __name__ == "__main__":
    main()
