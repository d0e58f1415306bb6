"""`make examples`: the two ways to install the module, with real mpremote, on the emulator."""

import pytest

from build_firmware import write_package
from ecgcart import cli, mpy
from ecgcart.board import repl
from ecgcart.mpy import embedding
from ecgembed import Analyzer, Epoch, known_answer
from emulated import mpremote

pytestmark = pytest.mark.usefixtures("emulator")
MINE = {"main.py": b"while True: pass\n", "lib/other.py": b"mine"}
PYBOARD_HEAP_KB = 102  # the collector's tables leave 99


def flash(port, capsys, *words):
    status = cli.main(["flash", "--core", "--port", port, *words])
    return status, "".join(capsys.readouterr())


def test_it_fits_a_pyboards_heap_and_leaves_all_else_alone(capsys):
    stale = {"lib/ecgembed/analyzer.py": b"raise SystemExit"}
    with mpy.serial_board(MINE | stale, PYBOARD_HEAP_KB) as port:
        status, said = flash(port, capsys)
        print(said)
        assert status == 0 and "native build" in said and "test passed" in said
        with repl.connect(port) as board:
            names = board.run("import os; print(*sorted(os.listdir() + os.listdir('lib')))")
            kept = {path: eval(board.run(f"print(open({path!r}, 'rb').read())")) for path in MINE}
    assert names.split() == ["ecgembed", "lib", "main.py", "other.py"]
    assert kept == MINE


@pytest.mark.parametrize(
    ("heap_kb", "spoilt", "status", "message"),
    [
        (64, None, 2, "KB of heap; one lead needs"),
        (86, None, 1, "ran out of heap"),
        (200, ("inlet.py", "(16384, ", "("), 1, "the known-answer test gave"),
        (200, ("_core/kernels/convert.py", "= 8192", "= 0"), 1, "kernels on the board: resample"),
    ],
)
def test_a_board_that_cannot_run_it_rightly_is_reported(
    capsys, monkeypatch, heap_kb, spoilt, status, message
):
    sources = dict(embedding._sources(short=True))
    if spoilt:
        path = f"ecgembed/{spoilt[0]}"
        assert spoilt[1] in sources[path]
        sources[path] = sources[path].replace(*spoilt[1:])
    monkeypatch.setattr(embedding, "_sources", lambda short: sources)
    files = {f"lib/{name}": it for name, it in embedding.module_library("viper", "armv7m").items()}
    with mpy.serial_board(files, heap_kb) as port:
        outcome = flash(port, capsys, "--backend", "viper")
    assert outcome[0] == status and message in outcome[1]


def test_the_known_answer_holds_a_measured_beat(monkeypatch):
    """Or it would prove little."""
    qts_ms, poll = [], Analyzer.poll

    def spy(ecg):
        result = poll(ecg)
        qts_ms.extend([result.qt_ms] if isinstance(result, Epoch) else [])
        return result

    monkeypatch.setattr(Analyzer, "poll", spy)
    known_answer.checksum()
    assert qts_ms == pytest.approx([400, 400], rel=0.1)


def test_mip_installs_it(tmp_path):
    write_package(tmp_path, "native", "armv7m", "core-")
    with mpy.serial_board() as port:
        mpremote(port, "mip", "install", str(tmp_path / "package.json"))
        script = "import os, ecgembed.known_answer as it; print(*os.listdir('lib'), it.checksum())"
        said = mpremote(port, "exec", script).decode()
    assert said.split() == ["ecgembed", str(known_answer.checksum())]
