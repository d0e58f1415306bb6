"""Write the fixtures of tests/release with the code of a release.

    python tools/pin_release.py CHECKOUT

CHECKOUT is a git checkout of the release, with its C kernels built. The fixtures go to
tests/release/COMMIT, and are never edited or made again afterwards. All signals are synthetic.

The tests call `commands`, `python_names` and `outputs` on today's code, and compare. Those three
use public names only. `_pin_link` alone knows the inside of a release, and may have to follow it.
"""

import argparse
import ast
import csv
import dataclasses
import inspect
import io
import json
import lzma
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext, redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

FIXTURES = Path(__file__).resolve().parents[1] / "tests" / "release"
MODULES = (
    "ecgcart",
    "ecgcart.cli",
    "ecgcart.report",
    "ecgcart.synth",
    "ecgcart.validation",
    "ecgboard.loader",
    "ecgboard.pinmaps",
    "ecgboard.protocol",
    "ecgcore.codes",
    "ecgcore.core",
    "ecgcore.records",
    "ecgcore.settings",
)
EXERCISE = "--rest-s 20 --exercise-s 100 --recovery-s 10"
QUIET = "--noise-uv 0 --wander-uv 0"  # so that a signal packs small


def ecgcart(words: str, statuses: tuple[int, ...] = (0,)) -> str:
    """Run a command in this process, and return what it printed."""
    with redirect_stdout(io.StringIO()) as printed:
        status = import_module("ecgcart.cli").main(words.split())
    if status not in statuses:
        raise RuntimeError(f"`ecgcart {words}` ended with status {status}")
    return printed.getvalue()


def commands() -> dict[str, Any]:
    """Each command's arguments: by flag, or by position as "#0", "#1" and so on."""
    top = _parser([])
    names = next(it.choices for it in top._actions if isinstance(it.choices, dict))
    found = {"": _arguments(top)}
    for name in names:
        parsers = next(
            it.choices for it in _parser([name])._actions if isinstance(it.choices, dict)
        )
        found[name] = _arguments(parsers[name])
    return found


def _parser(words: list[str]) -> argparse.ArgumentParser:
    """The parser to which `main` would give these words."""
    stopped = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with stopped as parse, suppress(SystemExit):
        import_module("ecgcart.cli").main(words)
    parser: argparse.ArgumentParser = parse.call_args.args[0]
    return parser


def _arguments(parser: argparse.ArgumentParser) -> dict[str, Any]:
    positional = [it for it in parser._actions if not it.option_strings]
    named = {f"#{place}": it for place, it in enumerate(positional)}
    named |= {flag: it for it in parser._actions for flag in it.option_strings}
    return {
        name: {
            "nargs": it.nargs,
            "required": it.required and it.nargs != "*",
            "choices": None if it.choices is None else list(it.choices),
        }
        for name, it in named.items()
    }


def python_names() -> dict[str, Any]:
    """By dotted name: the parameters of what can be called, and the value of a constant."""
    found: dict[str, Any] = {}
    for module in map(import_module, MODULES):
        for name in _offered(module):
            found |= describe(f"{module.__name__}.{name}", getattr(module, name))
    return found


def _offered(module: ModuleType) -> list[str]:
    if module.__name__ == "ecgcart.cli":
        return ["main"]
    if hasattr(module, "__all__"):
        return list(module.__all__)
    names = []
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign):
            names += [it.id for it in node.targets if isinstance(it, ast.Name)]
    return [name for name in names if not name.startswith("_")]


def describe(name: str, thing: Any) -> dict[str, Any]:
    """The entries of one name. A class has one for itself, and one for each member."""
    if not callable(thing):
        # The version changes, and a limit may be raised.
        free = re.search(r"__version__|_RANGE_|\.LONGEST_", name)
        return {name: {} if free else {"value": json.loads(json.dumps(thing, default=vars))}}
    if not inspect.isclass(thing):
        return {name: {"parameters": _parameters(thing)}}
    if issubclass(thing, Exception):
        return {name: {"bases": [it.__name__ for it in thing.__mro__]}}
    found: dict[str, Any] = {name: {"parameters": _parameters(thing)}}
    found |= {f"{name}.{field}": {} for field in _fields(thing) if not field.startswith("_")}
    for member in dir(thing):
        if not member.startswith("_"):
            it = getattr(thing, member)
            found[f"{name}.{member}"] = (
                {"parameters": _parameters(it)} if inspect.isfunction(it) else {}
            )
    return found


def _fields(kind: type) -> list[str]:
    if dataclasses.is_dataclass(kind):
        return [it.name for it in dataclasses.fields(kind)]
    return [
        name
        for base in kind.__mro__
        if base.__module__.startswith("ecg")
        for name in re.findall(r"\bself\.(\w+)(?::[^=\n]+)? = ", inspect.getsource(base))
    ]


def _parameters(function: Any) -> list[dict[str, Any]]:
    return [
        {"name": it.name, "kind": it.kind.name}
        | ({} if it.default is it.empty else {"default": repr(it.default)})
        for it in inspect.signature(function).parameters.values()
    ]


def outputs(folder: Path) -> dict[str, dict[str, list[str]]]:
    """Run the commands in an empty folder. By file: its keys or columns, with their JSON types."""
    with chdir(folder):
        for name in ("synth", "in", "ptb", "mitdb", "printed"):
            Path(name).mkdir()
        ecgcart(f"synth synth/test {EXERCISE} --ectopics-per-min 3 --st-depression-uv 200")
        ecgcart("synth in/rest --resting")
        ecgcart("synth in/two --resting --leads II,V5")
        Path("in/broken.hea").write_text("broken", "ascii")
        ecgcart("synth ptb/s0010_re --resting --fs-hz 1000")
        Path("ptb/reference.csv").write_text("record,qrs_onset_ms,t_end_ms\ns0010_re,2000,2400\n")
        ecgcart("synth mitdb/100 --resting --fs-hz 360 --leads II,V5")
        samples = import_module("numpy").array([360, 720])
        import_module("wfdb").wrann("100", "atr", samples, ["N", "N"], write_dir="mitdb")
        printed = {
            "analyze": ecgcart("analyze synth/test.hea --with all --angina 1 --out one --json"),
            "many": ecgcart(
                "analyze in/rest.hea in/broken.hea --out many --no-report --json", (2,)
            ),
            # The gain makes the core saturate, so that there is a saturation to list.
            "verify": ecgcart(
                "verify in/two.hea --gain 20 --backends c --profile default --json"
                " --junit verify/junit.xml --save-baseline verify/baseline",
                (0, 1),
            ),
        }
        ecgcart("validate ptb ptb --method default --out scores-ptb")
        ecgcart("validate mitdb mitdb --method default --out scores-mitdb")
        report = json.loads(printed["verify"])
        for check in report["checks"]:
            check["figures"] = {}  # their names follow the core, and are not public
        printed["verify"] = json.dumps(report)
        printed["many"] = json.dumps([it for it in json.loads(printed["many"]) if "error" in it])
        for name, text in printed.items():
            Path("printed", f"{name}.json").write_text(text, "utf-8")
    for name in ("in", "ptb", "mitdb"):
        shutil.rmtree(folder / name)
    files = sorted(it for it in folder.rglob("*") if it.is_file())
    return {it.relative_to(folder).as_posix(): _contents(it) for it in files}


def _contents(path: Path) -> dict[str, list[str]]:
    found: dict[str, set[str]] = {}
    if path.suffix == ".csv":
        with path.open(encoding="utf-8", newline="") as file:
            return {column: [] for column in next(csv.reader(file))}
    if path.suffix == ".json":
        for key, value in _walk(json.loads(path.read_text("utf-8")), ""):
            kind = "number" if type(value) in (int, float) else type(value).__name__
            found.setdefault(key, set()).update(() if value is None else (kind,))
    return {key: sorted(kinds) for key, kinds in found.items()}


def _walk(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list):
        for item in value:
            yield from _walk(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}", item
            yield from _walk(item, f"{path}.{key}")


def _pin_link(out: Path) -> None:
    """What each end of the link sent, and what the host made of it."""
    virtual = import_module("ecgcart.device.virtual")
    runners = import_module("ecgcart.device.runners")
    ports = import_module("ecgcart.device.ports")

    @contextmanager
    def board(header: str) -> Iterator[Any]:
        recording = import_module("ecgcart.readers").open_recording(Path(header))
        plan = import_module("ecgcart.frames").plan(recording)
        with runners.start("host") as runner:
            yield virtual.VirtualBoard(runner, virtual.Patient(recording, plan))

    @contextmanager
    def tapped(method: str, name: str) -> Iterator[None]:
        real, passed = getattr(virtual.VirtualBoard, method), bytearray()

        def tap(self: Any, *written: bytes) -> Any:
            read = real(self, *written)
            passed.extend(written[0] if written else read)
            return read

        with mock.patch.object(virtual.VirtualBoard, method, tap):
            yield
        _store(out / name, bytes(passed))

    # Twelve leads through to the verdicts, without the raw signal.
    ecgcart(f"synth long {EXERCISE} {QUIET} --ectopics-per-min 3 --st-depression-uv 200")
    with tapped("read", "exercise/board.bin.xz"):
        _store(out / "exercise/result.json.xz", ecgcart("simulate long.hea --json").encode())

    # Three leads as `record` takes them. The other lanes are gaps.
    ecgcart(f"synth short --rest-s 10 --exercise-s 10 --recovery-s 5 {QUIET} --leads I,II,V5")
    with (
        board("short.hea") as line,
        mock.patch.object(ports, "connect", lambda port: nullcontext(line)),
        tapped("read", "recorded/board.bin.xz"),
    ):
        ecgcart("record --port virtual --lead-in 2 --no-report --out taken")
    for name in ("signal.hea", "signal.markers.csv", "signal.dat.xz", "result.json.xz"):
        _store(out / "recorded" / name, Path("taken", name.removesuffix(".xz")).read_bytes())

    ecgcart("synth rest --resting --rest-s 60")
    settings = import_module("ecgcore.settings").Settings(1, 0x7F, 0x7F, -40, 50)
    with board("rest.hea") as line, tapped("write", "host.bin"):
        session = import_module("ecgcart.device.session").Session(
            line, import_module("ecgcore.layout").LEAD_NAMES, settings
        )
        session.greet()
        session.start(1000, 1_800_000, raw=True)
        for time_s, kind in ((6, 1), (16, 2)):
            while session.poll() and session.time_s < time_s:
                pass
            session.mark(kind)
        session.stop()
        while session.poll():
            pass


def _edited_main(checkout: Path) -> bytes:
    """The release's main.py, with the line that its manual gives for other wiring."""
    manual = "\n".join(it.read_text("utf-8") for it in sorted(checkout.glob("docs/*.md")))
    (line,) = re.findall(r"^pins = pinmaps\.PinMap\(.*", manual, re.MULTILINE)
    script = (checkout / "firmware" / "main.py").read_text("utf-8")
    return re.sub(r"^pins = .*", line, script, flags=re.MULTILINE).encode()


def _store(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(lzma.compress(data) if path.suffix == ".xz" else data)


def _by_line(entries: dict[str, Any]) -> bytes:
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def pin(checkout: Path, out: Path) -> None:
    """In an empty working folder."""
    random.seed(0)  # the host draws its test and sequence numbers
    _store(out / "commands.json", _by_line(commands()))
    _store(out / "python.json", _by_line(python_names()))
    Path("outputs").mkdir()
    _store(out / "outputs.json.xz", _by_line(outputs(Path("outputs").resolve())))
    _store(out / "main.py.txt", (checkout / "firmware" / "main.py").read_bytes())
    _store(out / "edited-main.py.txt", _edited_main(checkout))
    _pin_link(out)
    ecgcart("verify taken/signal.hea --backends c --save-baseline baseline.json", (0, 1))
    _store(out / "recorded/baseline.json.xz", Path("baseline.json").read_bytes())
    for name, module in list(sys.modules.items()):
        source = getattr(module, "__file__", None) if name.startswith("ecg") else None
        if source and not Path(source).is_relative_to(checkout):
            raise SystemExit(f"{name} came from {source}, which is not of the release")


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the fixtures of a release.")
    parser.add_argument("checkout", type=Path, help="a git checkout of the release")
    checkout = parser.parse_args().checkout.resolve()
    git = ["git", "-C", os.fspath(checkout)]
    if subprocess.check_output([*git, "status", "--porcelain", "--untracked-files=no"]):
        parser.error(f"{checkout} has changes, so it is not a release")
    out = FIXTURES / subprocess.check_output([*git, "rev-parse", "HEAD"], text=True)[:7]
    if out.exists():
        parser.error(f"{out} exists: a release is pinned once")
    sys.path[:0] = [os.fspath(checkout / it) for it in ("host", "firmware")]
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        pin(checkout, Path(scratch, "pinned"))
        shutil.copytree("pinned", out)
    print(out)


if __name__ == "__main__":
    main()
