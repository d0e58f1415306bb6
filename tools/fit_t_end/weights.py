"""The fitted weights as a module of the core."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

import ecgcore
from ecgcart.verify.reference.numbers import Floats

MODULE = Path(ecgcore.__file__).parent / "params" / "t_weights.py"
BYTES_A_LINE = 23
HEAD = '''"""The weights of the T-end network, written by `make fit`. Do not edit them.

Each byte is 128 plus a weight in Q6. They go by layer, then by term or by tap and input, then by
output. They were fitted to the marks of LUDB (Kalyakulina et al. 2020), PTB (Christov et al. 2006),
the QT Database (Laguna et al. 1997) and Chapman-Shaoxing (Zheng et al. 2020).
"""

'''


def write(layers: Iterable[Floats]) -> None:
    stored = np.rint(64 * np.concatenate([layer.ravel() for layer in layers])).astype(int) + 128
    rows = np.split(stored, range(BYTES_A_LINE, len(stored), BYTES_A_LINE))
    lines = "".join('    b"{}"\n'.format("".join(f"\\x{it:02x}" for it in row)) for row in rows)
    MODULE.write_text(f"{HEAD}WEIGHTS = (\n{lines})\n", encoding="utf-8")
