import subprocess
import sys

import pytest

from build_firmware import write_package
from ecgcart import mpy


@pytest.mark.long
def test_mip_installs_a_package_that_imports(tmp_path):
    if reason := mpy.missing("cortex-m", "native"):
        pytest.skip(reason)
    write_package(tmp_path / "native", "native", "armv6m")
    with mpy.serial_board() as port:
        command = [sys.executable, "-m", "mpremote", "connect", port]
        command += ["mip", "install", str(tmp_path / "native" / "package.json"), "+", "exec"]
        command += ["import ecgcore.core, ecgcore.kernels as k; print(k.BACKEND, k.isqrt(144))"]
        assert subprocess.check_output(command, text=True, timeout=120).endswith("native 12\n")
