"""Checks that gcc on x86-64 vectorises each loop that a VECTORISED kernel runs for every frame."""

import os
import re
import runpy
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

CSRC = Path(__file__).resolve().parents[1] / "csrc"
BODY = r"\((?:(?!^}).)*^}"
# The loops are in a body of their own just above the kernel, or in the kernel.
KERNEL = re.compile(
    rf"^INLINED \w+ (\w+)_body{BODY}(?=\n\nVECTORISED)|^VECTORISED\n\w+ (\w+){BODY}", re.M | re.S
)
# A loop over samples, one over lanes inside another, or the network's innermost.
BUSY_LOOP = re.compile(r"^(?: +EACH_SAMPLE| {8,}EACH_OF| {20,}EACH_SUM)\(", re.MULTILINE)
REMARK = re.compile(r"\.c:(\d+):\d+: optimized: loop vectorized using (\d+) byte")


def busy_loops(source: str) -> Iterator[tuple[str, int]]:
    """The kernel and the line of each."""
    for kernel in KERNEL.finditer(source):
        for loop in BUSY_LOOP.finditer(source, *kernel.span()):
            yield kernel[1] or kernel[2], source.count("\n", 0, loop.start()) + 1


def widest_bits(path: Path) -> dict[int, int]:
    """By line, over the AVX2 build and the plain one."""
    flags = runpy.run_path(str(CSRC / "cffi_build.py"))["FLAGS"]
    command = ["gcc", *flags, "-fopt-info-vec-optimized", "-c", str(path), "-o", os.devnull]
    remarks = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return dict(sorted((int(line), 8 * int(size)) for line, size in REMARK.findall(remarks)))


def main() -> int:
    widths = []
    for path in sorted(CSRC.glob("*.c")):
        bits = widest_bits(path)
        for kernel, line in busy_loops(path.read_text(encoding="utf-8")):
            widths.append(bits.get(line, 0))
            found = f"{bits[line]} bits" if line in bits else "NOT VECTORISED"
            print(f"{f'{path.name}:{line}':16}{kernel:16}{found}")
    return int(not widths or 0 in widths)


if __name__ == "__main__":
    sys.exit(main())
