"""The emulated Pico by itself. tests/pico has the firmware on it."""

import struct

import pytest

from ecgcart.mpy import TargetError, pico, uf2


@pytest.fixture
def board(need):
    need("pico")
    with pico.powered() as it:
        yield it


def test_it_is_a_pico_whose_adc_reads_what_it_is_fed(board):
    board.feed_adc(0, [100, 2000, 4095], fs_hz=100)
    script = """
import gc, machine, sys, time
print(sys.implementation._machine, machine.freq(), gc.mem_free() + gc.mem_alloc())
for _ in range(4):
    print(machine.ADC(26).read_u16() >> 4, end=" ")
    time.sleep_us(10_000)
"""
    assert board.execute(script).splitlines() == [
        "Raspberry Pi Pico with RP2040 125000000 246144",
        "100 2000 4095 4095 ",
    ]
    with pytest.raises(TargetError, match="ZeroDivisionError"):
        board.execute("1 // 0")


@pytest.mark.parametrize("access", ["print(ptr32(at)[0])", "ptr16(at)[0] = 1"])
def test_an_unaligned_access_is_a_crash(board, access):
    board.execute(f"@micropython.viper\ndef touch(at: int): {access}\nspare = bytearray(8)")
    board.execute("from uctypes import addressof\ntouch(addressof(spare))")
    with pytest.raises(TargetError, match="crashed on an unaligned access to 0x200"):
        board.execute("touch(addressof(spare) + 1)")


def test_a_uf2_has_the_blocks_that_the_boot_rom_asks_for():
    image = bytes(range(256)) * 2 + b"end"
    file = uf2.pack(image)
    assert len(file) == 3 * 512
    assert file[512:520] + file[1020:1024] == b"UF2\nWQ]\x9e0o\xb1\n"
    assert struct.unpack_from("<6I", file, 520) == (0x2000, 0x10000100, 256, 1, 3, 0xE48BFF56)
    assert uf2.unpack(file, b"x" * 1000) == image.ljust(768, b"\0") + b"x" * 232
    with pytest.raises(TargetError, match="fit"):
        uf2.pack(bytes(uf2.MOST_BYTES + 1))
