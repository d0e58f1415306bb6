import pytest

from ecgcart import mpy

SWAP = """
import gc, sys
from ecgboard import loader
loader.load()
from ecgcore import core, kernels, records, settings
for profile in (0, 1, 0, 1):
    loader.use_profile(profile)
    before = len(sys.modules)
    core.Core(kernels, settings.Settings(profile), records.Listener())
    gc.collect()
    loaded = sys.modules
    print("ecgcore.t_end" in loaded, "ecgcore.thesis" in loaded, len(loaded) - before)
"""


@pytest.mark.usefixtures("emulator")
def test_only_the_chosen_profile_is_loaded_and_a_core_needs_no_more():
    console = mpy.run(SWAP, "cortex-m", "viper", heap_kb=300, counting=False).console
    assert console.splitlines() == ["True False 0", "False True 0"] * 2
