"""Commands, flags, Python names, files, keys and columns may be added, and none may go."""

import pkgutil
from array import array

import numpy as np
import pytest

import ecgcart
import pin_release
from ecgcart import synth
from ecgcore import codes, kernels
from ecgcore.core import Core
from ecgcore.records import Listener
from ecgcore.settings import Settings

# By an argument's `nargs` in a release, those that accept all that it did.
WIDER = {None: (None, "?"), 0: (0,), "?": ("?",), "+": ("+", "*"), "*": ("*",)}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def command_breaks(old, new):
    for name, was in old.items():
        if (now := new.get(name)) is None:
            yield f"{name} is gone"
            continue
        wider = WIDER.get(was["nargs"], (was["nargs"],))
        if name.startswith("#") and was["nargs"] is None:
            wider += ("+", "*")
        if now["nargs"] not in wider:
            yield f"{name} takes another number of values"
        if now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])):
            yield f"{name} refuses a value that it took"
    for name, now in new.items():
        if now["required"] and not old.get(name, {}).get("required"):
            yield f"{name} is now required"


def test_every_command_takes_the_arguments_that_it_took(release):
    today = pin_release.commands()
    breaks = [
        f"ecgcart {command}: {it}"
        for command, arguments in release.json("commands.json").items()
        for it in command_breaks(arguments, today.get(command, {}))
    ]
    assert breaks == []


def call_breaks(old, new):
    named = {it["name"]: it for it in new}
    kinds = {it["kind"] for it in new}
    for place, was in enumerate(old):
        name, now = was["name"], named.get(was["name"])
        if was["kind"].startswith("VAR_"):
            # Keywords may be spelt out: the test of `analyze` below passes each of them.
            if was["kind"] == "VAR_POSITIONAL" and was["kind"] not in kinds:
                yield f"*{name} is gone"
        elif now is None:
            yield f"{name} is gone"
        elif now["kind"] not in (was["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is passed in another way"
        elif was["kind"] in POSITIONAL and new.index(now) != place:
            yield f"{name} has moved"
        elif "default" in was and now.get("default") != was["default"]:
            yield f"{name} has another default"
    for name in named.keys() - {it["name"] for it in old}:
        if "default" not in named[name] and not named[name]["kind"].startswith("VAR_"):
            yield f"{name} is new and has no default"


def holds(now, was):
    """Lists grow at the end, and tables gain keys."""
    if isinstance(was, dict):
        return isinstance(now, dict) and all(k in now and holds(now[k], was[k]) for k in was)
    if isinstance(was, list):
        return isinstance(now, list) and now[: len(was)] == was
    return now == was


def name_breaks(was, now):
    if now is None:
        yield "is gone"
    elif "parameters" in was:
        yield from call_breaks(was["parameters"], now.get("parameters", []))
    elif "bases" in was:
        yield from (f"is no {it}" for it in was["bases"] if it not in now.get("bases", ()))
    elif "value" in was and not holds(now.get("value"), was["value"]):
        yield f"was {was['value']} and is {now.get('value')}"


def test_every_python_name_keeps_its_signature_or_its_value(release):
    pinned, today = release.json("python.json"), {}
    for name in pinned:
        module, _, member = name.rpartition(".")
        if module in pin_release.MODULES and hasattr(pkgutil.resolve_name(module), member):
            today |= pin_release.describe(name, pkgutil.resolve_name(f"{module}:{member}"))
    breaks = [f"{k}: {it}" for k, was in pinned.items() for it in name_breaks(was, today.get(k))]
    assert breaks == []


def test_every_file_key_and_column_is_still_written(release, tmp_path):
    today, breaks = pin_release.outputs(tmp_path), []
    for file, keys in release.json("outputs.json").items():
        if file not in today:
            breaks.append(f"{file} is gone")
            continue
        for key, types in keys.items():
            if key not in today[file]:
                breaks.append(f"{file}: {key} is gone")
            elif types and not set(today[file][key]) <= set(types):  # null is allowed anywhere
                breaks.append(f"{file}: {key} was {types} and is {today[file][key]}")
    assert breaks == []


def test_analyze_takes_every_keyword_of_the_first_release(recorded, tmp_path):
    test = synth.resting_record(duration_s=30, leads=["I", "II", "V5"])
    common = {"fs": 500, "leads": ["I", "II", "V5"], "units": "uV"}
    result = ecgcart.analyze(
        test.signal_uv(),
        "thesis",
        **common,
        backend="c",
        methods=["pryor"],
        angina=1,
        qrs_bounds_ms=(-40, None),
        markers=[(10, "stage"), (20, "recovery")],
    )
    data = result.to_dict()
    chosen = {"profile": "thesis", "qrs_onset_ms": -40, "qrs_end_ms": None, "angina": 1}
    assert data["format"] == 1 and holds(data["settings"], chosen)
    assert (data["summary"]["exercise_s"], data["summary"]["peak_s"]) == (10, 20)
    ecgcart.write(result, tmp_path / "out", report=False)
    assert (tmp_path / "out" / "result.json").exists()

    bare = tmp_path / "bare.bin"
    np.rint(test.signal_uv() / 2).astype("<i2").tofile(bare)
    data = ecgcart.analyze(bare, **common, raw="int16", gain=2, stages=[10], recovery=20).to_dict()
    assert data["record"]["duration_s"] == 30
    assert (data["summary"]["exercise_s"], data["summary"]["peak_s"]) == (10, 20)

    assert ecgcart.analyze(recorded, rest=recorded).to_dict()["record"]["duration_s"] > 25
    with pytest.raises(ecgcart.InputError):
        ecgcart.analyze(tmp_path / "absent.hea")


def test_a_listener_written_for_the_first_release_hears_the_core():
    class Heard(Listener):
        def __init__(self):
            self.labels, self.epochs, self.verdicts = [], [], []

        def on_beat(self, beat):
            self.labels.append(codes.LABELS[beat.label])

        def on_epoch(self, epoch):
            self.epochs.append((epoch.number, epoch.frames))

        def on_summary(self, summary):
            self.verdicts.append(codes.VERDICTS[summary.qtd_verdict])

    frames = np.zeros((2500, 8), int)
    frames[:, :2] = synth.resting_record(duration_s=5, leads=["I", "II"]).signal_uv()
    heard = Heard()
    core = Core(kernels, Settings(lanes=0b11), heard)
    core.feed(array("i", frames.ravel().tolist()), len(frames))
    core.finish()
    while core.step():
        pass
    assert "dominant" in heard.labels
    assert (heard.epochs, heard.verdicts) == ([(0, 2500)], ["indeterminate"])
