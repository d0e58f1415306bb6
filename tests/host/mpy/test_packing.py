"""What users import from the firmware is still there in the build that a board gets."""

import json
from pathlib import Path

PINNED = Path(__file__).parents[2] / "release" / "8697755" / "python.json"
SCRIPT = """
import sys
from ecgboard import loader
loader.load()
from ecgcore import kernels
early = "ecgcore.kernels.convert" in sys.modules

def is_there(path):
    package, module, *names = path.split(".")
    found = __import__(package + "." + module, None, None, ("",))
    for name in names:
        if not hasattr(found, name) and isinstance(found, type):
            found = found(*ARGUMENTS.get(found.__name__, ()))
        if not hasattr(found, name):
            return False
        found = getattr(found, name)
    return True

ARGUMENTS = dict(Epoch=(None,), PinMap=(0, 1, 2, 3))
print((early, is_there("ecgcore.kernels.resample"), [it for it in {} if not is_there(it)]))
"""


def test_every_released_name_is_kept_and_the_converter_waits_until_it_is_wanted(emulate):
    pinned = json.loads(PINNED.read_text())
    names = [it for it in pinned if it.startswith(("ecgcore.", "ecgboard."))]
    found = emulate(SCRIPT.format(names), "viper", heap_kb=400, counting=False, packed=True)
    assert found == (False, True, [])
