"""`flash`, with real mpremote, against MicroPython on the emulator."""

import time
from types import SimpleNamespace

import pytest

from benches import bench, served
from ecgboard.known_answer import KnownAnswer
from ecgcart import cli, mpy
from ecgcart.analysis import backends
from ecgcart.board import flashing, kernel_check, repl
from ecgcart.board.link import Decoder
from ecgcart.board.records import Rebuilder
from ecgcart.mpy import building, bytecode
from ecgcart.mpy.building import library
from ecgcore.records import Listener
from emulated import ARMV6M, PICO, board, installed, mpremote

pytestmark = pytest.mark.usefixtures("emulator")
MINE = {"main.py": b"while True: pass\n"}


@pytest.fixture
def flash(capsys, monkeypatch):
    """Of the kernels it checks only `box`. `make pico-check` has them all checked."""
    calls = [call for call in kernel_check.calls() if call.kernel == "box"]
    monkeypatch.setattr(kernel_check, "calls", lambda: calls)

    def run(port, *words):
        status = cli.main(["flash", "--port", port, *words])
        printed = capsys.readouterr()
        assert printed.err.count("\n") == bool(status)
        return status, printed.err or printed.out

    return run


def read(port, *paths):
    with repl.connect(port) as it:
        return [eval(it.run(f"print(open({path!r}, 'rb').read())")) for path in paths]


@pytest.mark.long
def test_a_pico_gets_its_own_build_and_keeps_every_main_py(flash):
    stale = {"lib/ecgcore/core.py": b"raise SystemExit", "lib/other.py": b"mine"}
    with board(f"rename({PICO!r}, mpy={ARMV6M})", MINE | stale) as port:
        status, said = flash(port, "--backend", "viper")
        count = len(library("viper", "armv6m"))
        assert status == 0, said
        assert f"{PICO}: MicroPython 1.25.0, armv6m" in said
        assert f"viper build: {count} of {count} files copied" in said
        assert "test passed" in said and "kept as /main.py.bak\n" in said

        mpremote(port, "exec", "file = open('main.py', 'w'); file.write('edited'); file.close()")
        status, said = flash(port)
        assert status == 0 and "native build" in said and "kept as /main.py.bak1\n" in said
        status, said = flash(port)
        assert status == 0 and "native build: 0 of" in said and "kept" not in said

        kept = read(port, "main.py.bak", "main.py.bak1", "lib/other.py", "main.py")
        (app,) = read(port, "lib/ecgboard/app.mpy")
    assert kept == [MINE["main.py"], b"edited", b"mine", mpy.main_script().read_bytes()]
    assert app == library("viper", "armv6m")["ecgboard/app.mpy"]
    assert app != library("viper", "armv7m")["ecgboard/app.mpy"]


def test_an_unknown_board_is_told_that_it_needs_a_pin_map(flash):
    with mpy.serial_board(installed()) as port:
        status, said = flash(port, "--backend", "viper")
    assert status == 0 and "armv7m" in said and "no pin map" in said


@pytest.mark.parametrize(
    ("number", "arch"), [(4, "armv6m"), (5, "armv7m"), (7, "armv7emsp"), (8, "armv7emsp")]
)
def test_the_architecture_is_read_from_the_board(number, arch):
    boot = f"rename('any', (1, 26, 1), {number << 10 | ARMV6M & 0x3FF})"
    with board(boot) as port, repl.connect(port) as it:
        found = flashing.identify(it)
    assert (found.version, found.arch, str(found.lib)) == ((1, 26, 1), arch, "/lib")


@pytest.mark.parametrize(
    ("boot", "heap_kb", "message"),
    [
        (f"rename('old', (1, 22, 2), {ARMV6M - 0x100})", 210, "MicroPython 1.22.2 does not load"),
        (f"rename('next', (2, 0, 0), {ARMV6M + 1})", 210, "MicroPython 2.0.0 does not load"),
        (f"rename('ESP32', mpy={ARMV6M + (6 << 10)})", 210, "no build for ESP32"),
        ("rename('PYBv1.1')", 102, "PYBv1.1 has 99 KB of heap"),
    ],
)
def test_an_unfit_board_is_named_and_left_alone(flash, boot, heap_kb, message):
    with board(boot, MINE, heap_kb) as port:
        status, said = flash(port)
        with repl.connect(port) as it:
            files = it.run("import os; print(*sorted(os.listdir()))").split()
    assert status == 2 and message in said
    assert files == ["boot.py", "impostor.py", "main.py"]


def spoil_a_copy(monkeypatch):
    write = repl.Repl.write
    monkeypatch.setattr(repl.Repl, "write", lambda it, path, data: write(it, path, data[:-1]))


def spoil_the_arithmetic(monkeypatch):
    """The board converts with a constant that is 1 in 3125 off."""
    sources = dict(building._folded_firmware())
    assert "const(3125)" in sources["ecgboard/octets.py"]
    sources["ecgboard/octets.py"] = sources["ecgboard/octets.py"].replace("(3125)", "(3126)")
    monkeypatch.setattr(building, "_folded_firmware", lambda: sources)


def spoil_a_kernel(monkeypatch):
    """`box` smooths nothing."""
    sources = dict(building._folded_firmware())
    sources["ecgcore/kernels/wave.py"] += "def box(*_): pass"
    monkeypatch.setattr(building, "_folded_firmware", lambda: sources)


@pytest.mark.parametrize(
    ("spoil", "heap_kb", "message"),
    [
        (spoil_a_copy, 215, "/lib/ecgboard/app.mpy on the board is not what was copied"),
        (spoil_the_arithmetic, 215, "the known-answer test gave"),
        (spoil_a_kernel, 215, "wrong kernels on the board: box\n"),
        (lambda _: None, 170, "ran out of heap"),
    ],
)
@pytest.mark.long
def test_a_failed_check_leaves_main_py_alone(flash, monkeypatch, spoil, heap_kb, message):
    files = installed() | MINE | {"lib/ecgboard/app.mpy": b"older"}
    spoil(monkeypatch)
    with mpy.serial_board(files, heap_kb) as port:
        status, said = flash(port, "--backend", "viper")
        assert read(port, "main.py") == [MINE["main.py"]]
    assert status == 1 and message in said


def test_a_package_that_would_hide_the_copy_is_named(flash):
    with mpy.serial_board(installed() | {"ecgboard/__init__.py": b""}) as port:
        status, said = flash(port, "--backend", "viper")
    assert status == 1 and "would not run, since the board finds ecgboard at ecgboard" in said


@pytest.mark.parametrize("version", ["1.26.0", "1.26.1", "1.27.0"])
def test_a_compiler_that_miscompiles_viper_is_refused(monkeypatch, version):
    said = f"MicroPython v{version} on 2025-09-11; mpy-cross emitting mpy v6.3"
    monkeypatch.setattr(bytecode, "call", lambda *_, folder: said)
    with pytest.raises(mpy.TargetError, match=f"mpy-cross {version[:4]} miscompiles"):
        bytecode.cross_compiler.__wrapped__()


def test_the_known_answer_holds_a_measured_beat():
    """Or it would prove little of the core."""
    sent, epochs = bytearray(), []
    test, listener = KnownAnswer(backends.load(backends.default())), Listener()
    test.send = lambda queue, first, size: sent.extend(queue[first : first + size]) or size
    listener.on_epoch = epochs.append
    test.run()
    rebuilder = Rebuilder(listener)
    for message in Decoder().feed(bytes(sent)):
        rebuilder.take(message)
    assert all(lead.reason == 0 for lead in epochs[0].leads[:8])
    assert (epochs[0].leads[1].t_peak_q4 - epochs[0].onset_q4) / 8 == pytest.approx(300, abs=10)


@pytest.mark.parametrize("talks", [False, True])
def test_a_port_with_no_repl_behind_it(flash, monkeypatch, talks):
    monkeypatch.setattr(repl, "GREETING_S", 0.1)
    silent = SimpleNamespace(write=len, read=lambda: time.sleep(0.01) or b"")
    with bench(speed=10) as it, served(it.board if talks else silent) as port:
        status, said = flash(port)
    assert status == 1 and "no MicroPython REPL answers" in said


def test_a_board_that_leaves_the_bus_on_quit_is_waited_for(tmp_path, monkeypatch):
    link, naps = tmp_path / "port", []
    with mpy.serial_board() as port:

        def nap(duration_s):
            naps.append(duration_s)
            link.unlink(missing_ok=True)
            if len(naps) == 3:
                link.symlink_to(port)

        link.symlink_to(port)
        monkeypatch.setattr(repl, "time", SimpleNamespace(sleep=nap, monotonic=lambda: 0))
        with repl.connect(str(link)) as it:
            assert it.run("print(6 * 7)").strip() == "42"


def test_a_port_that_is_not_there(flash, tmp_path):
    status, said = flash(str(tmp_path / "absent"))
    assert status == 2 and "cannot open" in said
