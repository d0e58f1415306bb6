"""`make examples`: each example as it stands, against `ecgcart analyze`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ecgcart
from ecgcart import cli, synth
from ecgcart.mpy import pico
from ecgcart.mpy.embedding import module_library
from ecgcart.synth.files import write

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def numbers(pattern, printed):
    return np.array(re.findall(pattern, printed), float)


def test_every_example_is_run_here():
    assert {it.name for it in EXAMPLES.glob("*.py")} == {"pico_adc.py", "play_file.py"}


def test_one_lead_from_the_adc_of_an_emulated_pico(need):
    """The amplifier clips for the last ten seconds. The first epoch has had no lead-in."""
    need("pico")
    test = synth.resting_record(duration_s=30, fs_hz=250, leads=["II"], mains_uv=30)
    uv_per_code = 3_300_000 / 4095 / 500
    codes = np.rint(2048 + test.signal_uv() / uv_per_code)
    files = {f"lib/{name}": code for name, code in module_library("native", pico.ARCH).items()}
    printed = b""
    with pico.powered(pico.with_files(files)) as board:
        board.feed_adc(0, [*codes[:, 0], 4095], 250)
        board.execute("pass")
        sent = (EXAMPLES / "pico_adc.py").read_bytes() + pico.END
        while printed.count(b"\n") < 4:
            assert board.now_ns < 50e9, printed
            printed += board.run(board.now_ns + 1e9, sent)[0]
            sent = b""
    print(printed.decode(), f"load {board.busy_cycles * pico.CYCLE_NS / board.now_ns:.1%}")
    epochs = ecgcart.analyze(codes * uv_per_code, fs=250, leads=["II"], units="uV").data["epochs"]
    expected = [(it["start_s"], it["hr_bpm"], it["qt_ms"]) for it in epochs]
    found = numbers(r"(\d+) s: (\d+) bpm, QT (\d+) ms", printed.decode())
    assert found == pytest.approx(np.array(expected), abs=2)
    assert b"30 s: no QT, because fewer than three" in printed


def test_a_file_played_on_a_laptop(tmp_path, capsys):
    leads = ["II", "V2", "V5"]
    plan = {"rest_s": 30, "exercise_s": 150, "recovery_s": 30, "st_depression_uv": 250}
    header = write(synth.exercise_test(leads=leads, **plan), tmp_path / "test")[0]
    for markers in tmp_path.glob("*.markers.csv"):
        markers.unlink()  # the example leaves the phases to the heart rate
    command = [sys.executable, "-X", "utf8", EXAMPLES / "play_file.py", header, *leads]
    printed = subprocess.check_output(command, encoding="utf-8")
    assert cli.main(["analyze", str(header), "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    expected = [
        (it["start_s"], it["hr_bpm"], it["qt_ms"], *(it["leads"][k]["st60_uv"] for k in leads))
        for it in data["epochs"]
    ]
    found = numbers(
        r"(\d+) s: (\d+) bpm, QT (\d+) ms; ST in µV: II (.+), V2 (.+), V5 (.+)", printed
    )
    assert found == pytest.approx(np.array(expected), abs=0.55)
    assert f"ST: {data['summary']['st']['verdict']} " in printed
    assert f"QT dispersion: {data['summary']['qtd']['verdict']} " in printed
