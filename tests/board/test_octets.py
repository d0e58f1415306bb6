"""The C twins that the UF2 has, against their Python."""

import ctypes
import random
import subprocess
from array import array

import pytest

from ecgboard import octets
from ecgboard.ads1298 import CHANNEL_OF_LANE
from ecgcart.mpy import binding, uf2
from ecgcore.layout import NO_SAMPLE

CODES = [0, -1, 0x7FFFFF, 0x7FFFFE, 0x7FFF00, -0x800000, -0x7FFFFF]


def awkward_bytes(chance, size):
    return bytearray(chance.choice([0x7D, 0x7E, chance.randrange(256)]) for _ in range(size))


def decode(chance):
    codes = [chance.choice([*CODES, chance.randint(-(2**23), 2**23 - 1)]) for _ in range(45)]
    slots = bytearray(b"".join(code.to_bytes(3, "big", signed=True) for code in codes))
    plans = [27 * chance.randrange(5) << 8 | chance.choice([0, k]) for k in range(100, 140)]
    return [slots, array("i", plans), 1, chance.randint(1, 4), CHANNEL_OF_LANE]


def seal(chance):
    size = chance.randrange(30)
    body = awkward_bytes(chance, size + 5)
    if chance.random() < 0.5:
        octets.seal(body, size, octets.CRC_TABLE)
    return [body, size, octets.CRC_TABLE]


def enqueue(chance):
    size, head = chance.randrange(20), octets.QUEUE_BYTES - chance.randint(-5, 30)
    queue = bytearray(octets.QUEUE_BYTES)
    return [awkward_bytes(chance, size), size, queue, head, chance.randint(-5, 40)]


def put_samples(chance):
    block = array("i", (chance.choice([NO_SAMPLE, *CODES]) for _ in range(24)))
    return [bytearray(80), chance.randrange(5), block, chance.randrange(4)]


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    path = tmp_path_factory.mktemp("twins") / "octets.so"
    flags = ["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    source = uf2.CSRC / "builtin" / "octets.c"
    subprocess.run(["cc", *flags, f"-I{uf2.CSRC}", source, "-o", path], check=True)
    return ctypes.CDLL(str(path))


@pytest.mark.parametrize(
    "twin",
    binding.read_header((uf2.CSRC / "builtin" / "octets.h").read_text()),
    ids=lambda twin: twin.name,
)
def test_a_twin_does_what_its_python_does(twins, twin):
    for seed in range(200):
        ours, theirs = (globals()[twin.name](random.Random(seed)) for _ in range(2))
        passed = [
            it if isinstance(it, int) else (ctypes.c_char * 0).from_buffer(it) for it in theirs
        ]
        result = getattr(twins, twin.name)(*passed)
        assert getattr(octets, twin.name)(*ours) == (result if twin.returns else None)
        assert ours == theirs
