import json
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

from ecgcart import mpy
from ecgcart.verify import budgets, probed_runs
from ecgcart.verify.builtin.scenes import SCENES

RELEASED = {
    "exercise": "3910cf5ab26089e7",
    "two-leads": "9e1e975ab5113f2f",
    "harsh": "97ae5399dac0b5a8",
}
QUICK = ("--backends", "c", "--profile", "default")
ST_SLIP = ("st.py", "(at_60 - level + 8) >> 4", "((at_60 - level + 8) >> 4) + 9")


def refused(run):
    assert (run.status, run.out) == (2, "")
    (line,) = run.err.splitlines()
    return line


@pytest.mark.long
def test_the_built_in_set_passes_and_still_holds_the_released_recordings(verify, tmp_path):
    """The baseline has the release's recordings and none of their values, so all have moved."""
    runs = {
        f"{digest}-default": {"name": name, "profile": "default", "stages": {}, "values": {}}
        for name, digest in RELEASED.items()
    }
    path = tmp_path / "released.json"
    path.write_text(json.dumps({"kind": "ecgcart verify baseline", "format": 1, "runs": runs}))
    report = verify("--backends", "c", "--json", "--baseline", path).report
    *checks, default, thesis = report["checks"]
    assert "the average beat of lead V3" in {it["what"] for it in report["saturations"]}
    assert [it for it in checks if not it["passed"]] == []
    checked = {(it["stage"], it["name"]) for it in checks if it["figures"].get("count")}
    assert checked >= {(budget.stage, budget.name) for budget in budgets.ALL}

    assert (default["figures"]["recordings"], default["figures"]["newer"]) == (3, len(SCENES))
    assert {line.partition(", ")[0] for line in default["disagreements"]} == set(RELEASED)
    assert "the baseline has no recording" in thesis["disagreements"][0]


def test_only_the_outcome_is_printed_unless_more_is_asked(verify, resting):
    brief, verbose = (
        verify(resting, *QUICK, *more).out.splitlines() for more in ([], ["--verbose"])
    )
    assert len(brief) < 8 < 60 < len(verbose)
    assert brief[-1].startswith("PASSED all")
    assert "trend: parabolas, default" in " ".join(brief).partition("Nothing to compare in")[2]


def test_a_slow_backend_plays_its_share(verify, exercise, monkeypatch):
    played = []

    def on_target(_, steps, settings):
        played.append(sum(len(it) for it in steps if not isinstance(it, int)) / 500)
        raise probed_runs.CrashError("", "unplugged")

    monkeypatch.setattr(mpy, "missing", lambda *_: None)
    monkeypatch.setattr(probed_runs, "_on_target", on_target)
    run = verify(exercise, "--backends", "c,viper", *QUICK[2:], "--share", 25)
    assert played == [10 + 30]
    assert "(viper) played 0.5 minutes, 25% of the signal" in run.out
    assert (run.status, "unplugged" in run.out) == (1, True)


def test_every_backend_gives_the_same_bits(verify, resting):
    if reason := next(filter(None, map(probed_runs.missing, probed_runs.NAMES)), None):
        pytest.skip(reason)
    run = verify(resting, "--profile", "thesis", "--verbose")
    assert (run.status, run.err) == (0, "")
    rows = [line.split() for line in run.out.splitlines()]
    for backend in "python", "viper", "native", "micropython":
        assert ["c", "=", backend, "ok"] in rows
    assert any(row[:2] == ["average", "kernels/average.average_in"] for row in rows)
    assert rows[-1][:2] == ["PASSED", "all"]


@pytest.mark.long
@pytest.mark.parametrize("folder", ["ludb", "ptb"])
def test_real_recordings_pass(verify, data, folder):
    run = verify(*sorted((data / folder).glob("*.hea"))[::4], "--backends", "c")
    assert run.status == 0, run.out


def test_a_missing_backend_is_an_error_only_if_asked_for(verify, resting, monkeypatch):
    monkeypatch.setattr(mpy, "missing", lambda *_: "no emulator")
    assert "'viper': no emulator" in refused(verify(resting, "--backends", "c,viper"))
    run = verify(resting, "--profile", "default", "--json")
    assert (run.status, run.report["backends"]) == (0, ["c", "python"])
    assert "backend viper is left out: no emulator" in run.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--backends", "c,rust"], "'rust': there is no such backend"),
        (["--backends", ""], "there is no such backend"),
        (["--jobs", "0"], "--jobs"),
        (["--share", "nan"], "--share"),
        (["--fs", "500"], "none is given"),
        (["absent.hea"], "absent.hea"),
        (["--baseline", "absent.json"], "absent.json"),
        (["--junit", "same", "--save-baseline", "same"], "the same file"),
    ],
)
def test_bad_usage(verify, words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in refused(verify(*words))


@pytest.mark.parametrize("flag", ["--junit", "--save-baseline"])
def test_another_file_is_not_written_over(verify, resting, flag):
    before = resting.read_bytes()
    assert "did not write it" in refused(verify(resting, flag, resting))
    assert resting.read_bytes() == before


def test_a_folder_in_parallel(verify, resting, tmp_path):
    folders = resting.parent, shutil.copytree(resting.parent, tmp_path / "copy")
    run = verify(*folders, *QUICK, "--json", "--jobs", 2)
    assert run.report["recordings"] == [str(it / resting.name) for it in folders]
    assert run.report == verify(*folders, *QUICK, "--json").report


def test_a_folder_without_recordings_is_no_pass(verify, tmp_path):
    (tmp_path / "notes.csv").write_text("name,age\nAda,36\n")
    run = verify(tmp_path, *QUICK)
    assert (run.status, run.out) == (2, "")
    assert "no recording" in run.err.splitlines()[-1]


def table(path, uv):
    np.savetxt(path, uv, "%d", ",", header="II,V5", comments="")
    return path, "--fs", 500, "--units", "uV"


@pytest.mark.parametrize("frames", [1510, 5001])
def test_noise_and_a_flat_lead(verify, tmp_path, frames):
    uv = np.random.default_rng(1).normal(0, [200, 0], (frames, 2))
    run = verify(*table(tmp_path / "noise.csv", uv), "--backends", "c")
    assert run.status == 0, run.out + run.err


def test_saturation_is_reported(verify, tmp_path):
    phase = np.arange(5000) % 400 - 200
    beats = np.maximum(1 - np.abs(phase) / 25, 0)
    run = verify(*table(tmp_path / "tall.csv", np.outer(beats, [1000, 12000])), *QUICK, "--json")
    (seen,) = run.report["saturations"]
    assert run.status == 0
    assert (seen["stage"], seen["what"]) == ("average", "the average beat of lead V5")


def test_a_failure_in_all_three_forms(verify, resting, edit_core, tmp_path):
    folder = shutil.copytree(resting.parent, tmp_path / '<a href="x">&\x1b[2J')
    edit_core(*ST_SLIP)
    junit = tmp_path / "new" / "junit.xml"
    run, text = verify(folder, *QUICK, "--json"), verify(folder, *QUICK, "--junit", junit)
    (check,) = run.failed("end to end")
    lines = check["disagreements"]
    assert (check["name"], check["figures"]["count"], check["figures"]["misses"]) == ("ST", 24, 12)
    assert len(lines) == 12
    assert '<a href="x">& [2J' in lines[0]

    assert (run.status, text.status) == (1, 1)
    assert all(line in text.out for line in lines)
    assert text.out.endswith("The first stage to fail is: st.\n")

    root = ElementTree.parse(junit).getroot()
    assert int(root.get("tests")) == len(root.findall("*/testcase")) == len(run.report["checks"])
    assert int(root.get("failures")) == len(root.findall("*/*/failure")) == 2
    assert root.find("*/*[@name='ST, default']/failure").text.splitlines() == lines


@pytest.fixture
def baseline(verify, resting, tmp_path):
    path = tmp_path / "baseline.json"
    assert verify(resting, *QUICK, "--save-baseline", path).status == 0
    return path


def test_a_baseline_holds_for_a_moved_file_and_another_backend(verify, resting, baseline, tmp_path):
    folder = shutil.copytree(resting.parent, tmp_path / "moved")
    run = verify(folder, "--backends", "python", *QUICK[2:], "--baseline", baseline, "--json")
    assert run.status == 0
    assert run.report["checks"][-1]["figures"] == {"recordings": 1, "moved": 0}


def test_a_baseline_shows_what_moved(verify, resting, baseline, edit_core):
    edit_core(*ST_SLIP)
    (check,) = verify(resting, *QUICK, "--baseline", baseline, "--json").failed("baseline")
    stored = next(iter(json.loads(baseline.read_text())["runs"].values()))
    was = stored["values"]["Epoch.leads.st60_uv"]["epoch 0, lead V2"]
    assert (check["stage"], len(check["disagreements"])) == ("st", 1 + 12)
    line = f"{resting}, epoch 0, lead V2: Epoch.leads.st60_uv was {was} and is {was + 9}"
    assert line in check["disagreements"]


def test_other_recordings_than_the_baselines_fail(verify, exercise, baseline):
    (check,) = verify(exercise, *QUICK, "--baseline", baseline, "--json").failed("baseline")
    assert [line.partition(": ")[2] for line in check["disagreements"]] == [
        "is in the baseline, and was not run",
        "the baseline has no recording with these frames",
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format":1', '"format":2', "has format 2, and this ecgcart reads 1"),
        ('"format":1', '"format":0', "has format 0"),
        ('"format":1,', "", "is not a baseline"),
        ('"stages"', '"stage"', "is not a baseline"),
        ("}}}}}", "", "is not a baseline"),
    ],
)
def test_an_unknown_baseline_is_refused(verify, resting, baseline, old, new, cause):
    baseline.write_text(baseline.read_text().replace(old, new))
    assert cause in refused(verify(resting, *QUICK, "--baseline", baseline))
