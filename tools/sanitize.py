"""Runs pytest, with the given arguments, on C kernels built with ASan and UBSan."""

import os
import runpy
import shutil
import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

FOLDER = Path("build/sanitize").resolve()
MODULE = "ecgcart._kernels"
SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all"
BUILT = "ECGCART_SANITIZED_KERNELS"

# Each must be stopped, or the run would prove nothing.
CANARIES = {
    "heap-buffer-overflow": "k.fill(k.int32s(4), 0, 5, 0)",
    "signed integer overflow": "a = k.int32s(2); a[0] = a[1] = 2**31 - 1; k.total(a, 0, 2)",
}


def pytest_configure() -> None:
    """This file is also the pytest plugin that puts the sanitized build in place."""
    spec = spec_from_file_location(MODULE, os.environ[BUILT])
    assert spec is not None
    sys.modules[MODULE] = module_from_spec(spec)


def build() -> str:
    flags = f"-O1 -g {SANITIZERS}"
    builder = runpy.run_path("csrc/cffi_build.py")["make_builder"](
        Path("csrc").resolve(), flags.split()
    )
    shutil.rmtree(FOLDER, ignore_errors=True)
    return str(builder.compile(tmpdir=str(FOLDER)))


def environment(library: str) -> dict[str, str]:
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    cxx = subprocess.check_output(["gcc", "-print-file-name=libstdc++.so"], text=True).strip()
    return os.environ | {
        BUILT: library,
        "LD_PRELOAD": f"{runtime} {cxx}",  # ASan must see C++ exceptions from the start
        "ASAN_OPTIONS": "detect_leaks=0",  # CPython's own; the kernels allocate nothing
        "PYTHONPATH": str(Path(__file__).parent),
    }


def check_canaries(env: dict[str, str]) -> None:
    prelude = (
        "import sanitize; sanitize.pytest_configure()\nfrom ecgcart.analysis import backends\n"
    )
    for report, misuse in CANARIES.items():
        command = [sys.executable, "-c", f"{prelude}k = backends.load('c'); {misuse}"]
        done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
        if not done.returncode or report not in done.stderr:
            sys.exit(f"the sanitizers missed a {report}:\n{done.stderr}")


def main() -> int:
    env = environment(build())
    check_canaries(env)
    # A report goes to file descriptor 2 as the process dies, so pytest must not hold that.
    pytest = [sys.executable, "-m", "pytest", "-p", "sanitize", "--capture=sys", *sys.argv[1:]]
    return subprocess.call(pytest, env=env)


if __name__ == "__main__":
    sys.exit(main())
