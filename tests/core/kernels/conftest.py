"""Every call of a kernel here runs both twins, and checks what holds for all kernels."""

import re
from array import array
from pathlib import Path
from zlib import crc32

import numpy as np
import pytest

from ecgcart.analysis import backends
from ecgcart.verify import meter

HEADER = Path(__file__).parents[3] / "csrc" / "kernels.h"
PROTOTYPES = dict(re.findall(r"^\w+ (\w+)\(([^)]*)\);", HEADER.read_text(), re.MULTILINE))
GUARD = 16  # elements on each side of a C buffer
JUNK = 0x5A5A
CODES = {"uint8_t": "B", "uint16_t": "H", "int32_t": "i"}


class Twins:
    """The kernels over NumPy arrays, which they change in place.

    Python and C must return the same and leave the same memory. Neither may touch a const buffer or
    anything beside a buffer, and no intermediate may leave 32 bits.
    """

    names = tuple(PROTOTYPES)

    def __init__(self):
        self.meter = meter.Meter(meter.sources())
        self.c = backends.load("c")

    def __getattr__(self, name):
        return lambda *arguments: self.call(name, arguments)

    def call(self, name, arguments):
        parameters = PROTOTYPES[name].split(",")
        ours, theirs, buffers = [], [], []
        for given, parameter in zip(arguments, parameters, strict=True):
            if "*" not in parameter:
                ours.append(int(given))
                theirs.append(int(given))
                continue
            kind = re.search(r"\w+_t", parameter)[0]
            code, junk = CODES[kind], JUNK & 0xFF if kind == "uint8_t" else JUNK
            guarded = np.pad(given.ravel().astype(code), GUARD, constant_values=junk)
            ours.append(array(code, given.ravel().tolist()))
            theirs.append(self.c.ffi.from_buffer(f"{kind}[]", guarded[GUARD:-GUARD]))
            buffers.append((parameter, given, ours[-1], guarded, [junk] * GUARD))

        self.meter.reset()
        result = getattr(self.meter.kernels, name)(*ours)
        assert not [peak for peak in self.meter.peaks() if peak.largest > peak.site.limit]
        assert getattr(self.c, name)(*theirs) == result
        for parameter, given, in_python, in_c, guard in buffers:
            assert in_c.tolist() == guard + in_python.tolist() + guard, parameter
            assert "const" not in parameter or in_python.tolist() == given.ravel().tolist()
            given[...] = np.reshape(in_python, given.shape)
        return result


class Draw:
    """Random int64 values from `low` to `high` inclusive, often at or near the ends."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def __call__(self, low, high, *shape):
        uniform = self.rng.integers(low, high, shape, endpoint=True)
        kind = self.rng.integers(8)
        if kind < 2:
            values = np.full(shape, (low, high)[kind])
        elif kind == 2:
            values = self.rng.choice([low, high], shape)
        elif kind < 5:
            values = np.clip(
                uniform >> self.rng.integers(1, int(high - low).bit_length() + 2), low, high
            )
        else:
            values = uniform
        return values if shape else int(values)

    def signed(self, bits, *shape):
        return self(-(1 << bits), 1 << bits, *shape)

    def sign(self):
        return int(self.rng.choice([-1, 1]))

    def stretch(self, longest, least=1):
        """The first index and count of a stretch, the slice for it, and a length that holds it."""
        first, count = self(0, 9), self(least, longest)
        return first, count, slice(first, first + count), first + count + self(0, 3)

    @staticmethod
    def junk(*shape):
        return np.full(shape, JUNK)

    @staticmethod
    def written(out, part):
        """That part of a junk buffer. The rest must still be junk."""
        rest = out.copy()
        rest[part] = JUNK
        assert (rest == JUNK).all()
        return out[part]


@pytest.fixture(scope="session")
def k():
    return Twins()


@pytest.fixture
def cases(request):
    """`for draw in cases(n)`: n generators, seeded by the test's name."""
    seed = crc32(request.node.name.encode())
    return lambda count=60: (Draw([seed, case]) for case in range(count))
