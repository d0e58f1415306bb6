"""The commands as a user types them, on a port that `simulate --serve` gives."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
import wfdb

from benches import signal_of
from ecgcart import analyze, cli
from ecgcart.board import repl
from ecgcart.readers import open_recording

RESULT = ("beats", "epochs", "summary")


@pytest.fixture
def header(tmp_path):
    plan = ["--rest-s", "4", "--exercise-s", "30", "--recovery-s", "0", "--ectopics-per-min", "4"]
    assert cli.main(["synth", str(tmp_path / "test"), *plan]) == 0
    return str(tmp_path / "test.hea")


@contextmanager
def serving(header, backend):
    command = [sys.executable, "-m", "ecgcart", "simulate", header, "--target", "pico", "--serve"]
    command += ["--backend", backend, "--speed", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
            server.send_signal(signal.SIGINT)
            assert server.wait() == 0
        finally:
            server.kill()


def record_and_compare(port, header, out, duration_s):
    words = ["--out", str(out), "--duration", str(duration_s), "--no-report"]
    assert cli.main(["record", "--port", port, *words]) == 0
    saved = wfdb.rdrecord(str(out / "signal"), physical=False).d_signal
    assert np.array_equal(saved, signal_of(open_recording(header))[: 500 * duration_s])
    result, hosts = json.loads((out / "result.json").read_text()), analyze(out / "signal.hea").data
    assert {key: result[key] for key in RESULT} == {key: hosts[key] for key in RESULT}
    assert result["epochs"][0]["qt_ms"] and result["warnings"] == hosts["warnings"]
    assert (out / "signal.markers.csv").read_text().split()[1].endswith(",stage")


def core_in(port):
    with repl.connect(port) as it:
        return it.run("import ecgcore; print(ecgcore.__path__)").strip()


def test_a_blank_pico_is_flashed_and_takes_a_test(header, tmp_path, capsys):
    with serving(header, "blank") as port:
        assert cli.main(["flash", "--port", port, "--backend", "viper"]) == 0
        assert "known-answer test passed" in capsys.readouterr().out
        record_and_compare(port, header, tmp_path / "out", 12)


def test_the_uf2_takes_a_test_and_then_yields_to_flash(header, tmp_path):
    with serving(header, "uf2") as port:
        record_and_compare(port, header, tmp_path / "frozen", 12)
        assert core_in(port) == ".frozen/ecgcore"
        assert cli.main(["flash", "--port", port, "--backend", "native"]) == 0
        assert core_in(port) == "/lib/ecgcore"
        record_and_compare(port, header, tmp_path / "flashed", 10)


def test_simulate_gives_the_result_of_analyze(tmp_path, capsys):
    assert cli.main(["synth", str(tmp_path / "rest"), "--resting"]) == 0
    header = str(tmp_path / "rest.hea")
    capsys.readouterr()
    words = ["--target", "pico", "--backend", "uf2", "--profile", "thesis", "--json"]
    assert cli.main(["simulate", header, *words]) == 0
    assert json.loads(capsys.readouterr().out) == analyze(header, "thesis").to_dict()
