import numpy as np
import pytest

from ecgcart import synth


@pytest.fixture(scope="session")
def ecg():
    """Six seconds of twelve leads in display order, in whole µV at 500 Hz."""
    uv = np.rint(synth.resting_record(duration_s=6).signal_uv())
    uv.setflags(write=False)
    return uv
