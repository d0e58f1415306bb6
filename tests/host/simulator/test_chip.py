"""The model refuses what the datasheet forbids, and the driver gets along with it."""

from array import array

import pytest

from benches import bench
from ecgboard import protocol as wire
from ecgboard.ads1298 import Ads1298
from ecgcart.board.faults import BoardError
from ecgcart.simulator.model import rig
from ecgcart.simulator.model.board import SimulatedBoard
from ecgcart.simulator.model.chip import Chip, Misuse
from ecgcart.simulator.targets import Step

SDATAC, RDATAC, START, RESET, STANDBY = b"\x11", b"\x10", b"\x08", b"\x06", b"\x04"


def send(chip, *commands):
    for command in commands:
        received = bytearray(len(command))
        chip.elapse(5)
        chip.select_pin(0)
        chip.write_readinto(bytearray(command), received)
        chip.elapse(5)
        chip.select_pin(1)
    return received


def powered(spi_hz=2_000_000, for_us=200_000):
    chip = Chip()
    chip.clock_at(spi_hz, 0, 1)
    chip.elapse(for_us)
    return chip


def configured():
    board = SimulatedBoard(print)
    driver = Ads1298(board)
    assert driver.set_up() == driver.connect(True) == 0
    return board.chip


def frame_of(chip, inputs):
    send(chip, START, RDATAC)
    chip.elapse(5)
    chip.select_pin(0)
    chip.convert(array("i", inputs), 0)
    frame = bytearray(27)
    chip.readinto(frame)
    codes = [int.from_bytes(frame[at : at + 3], "big", signed=True) for at in range(3, 27, 3)]
    return frame[:3].hex(), codes


@pytest.mark.parametrize(
    ("commands", "rule"),
    [
        ([b"\x20\x00\x00"], "SDATAC first"),
        ([b"\x41\x00\x86"], "SDATAC first"),
        ([SDATAC, RESET, b"\x20\x00\x00"], "SDATAC first"),
        ([RESET + SDATAC], "18 tCLK"),
        ([SDATAC, b"\x41\x00"], "whole command"),
        ([SDATAC, b"\x39\x01\x00\x00"], "beyond 0x19"),
        ([SDATAC, b"\x40\x00\x92"], "read-only"),
        ([SDATAC, b"\x43\x00\x80"], "reserved"),
        ([SDATAC, b"\x56\x00\x00"], "reserved"),
        ([SDATAC, b"\x45\x00\x70"], "reserved"),
        ([SDATAC, b"\x41\x00\x87"], "data rate"),
        ([SDATAC, b"\x43\x00\xe0"], "5 V"),
        ([SDATAC, b"\x20\x00\xff"], "DIN"),
        ([SDATAC, START], "reference"),
        ([SDATAC, b"\x43\x00\xc0", START], "reference"),
        ([STANDBY, SDATAC], "WAKEUP"),
        ([b"\x77"], "unknown"),
    ],
)
def test_the_model_refuses_commands(commands, rule):
    with pytest.raises(Misuse, match=rule):
        send(powered(), *commands)


@pytest.mark.parametrize(
    ("act", "rule"),
    [
        (lambda chip: chip.clock_at(2_000_000, 0, 0), "mode 1"),
        (lambda chip: powered(24_000_000), "20 MHz"),
        (lambda chip: send(powered(4_000_000), SDATAC, b"\x20\x00\x00"), "4 tCLK apart"),
        (lambda chip: send(powered(for_us=0), SDATAC), "power-up"),
        (lambda chip: chip.write(bytearray(SDATAC)), "CS low"),
        (lambda chip: (chip.select_pin(0), chip.write(SDATAC), chip.select_pin(1)), "after SCLK"),
        (lambda chip: (send(chip, SDATAC), chip.select_pin(0)), "high for 2 tCLK"),
        (lambda chip: (chip.reset_pin(0), chip.reset_pin(1)), "last 2 tCLK"),
        (lambda chip: (chip.select_pin(0), chip.readinto(bytearray(27))), "after each DRDY"),
        (lambda chip: send(configured(), b"\x58\x00\x0a", START), "WCT"),
        (lambda chip: send(configured(), START, b"\x45\x00\x00"), "stopped"),
    ],
)
def test_the_model_refuses_timing_and_wiring(act, rule):
    with pytest.raises(Misuse, match=rule):
        act(powered())


def test_the_driver_leaves_the_registers_of_a_twelve_lead_front_end():
    registers = send(configured(), b"\x20\x19" + bytes(26))[2:]
    assert registers.hex(" ") == (
        "92 86 40 cd 03 00 00 00 00 00 00 00 00 06 02 ff 02 00 00 00 0f 00 00 02 0b d4"
    )


def test_a_frame_has_the_evaluation_boards_order_and_the_datasheets_scale():
    status, codes = frame_of(configured(), [1000, -2000, 3000, 4000, 5000, 6000, 500_000, -500_000])
    assert status == "c00fd0"
    assert codes == [-0x800000, 20972, -41943, 83886, 104858, 125829, 0x7FFFFF, 62915]


@pytest.mark.parametrize(
    ("loose", "in_drive", "out_of_it"),
    [
        (0b100, (0x04, 0x02), (0x04, 0)),  # LL, and with it RA
        (0b010, (0x02, 0x02), (0x02, 0)),  # LA
        (0b001, (0xFF, 0x02), (0x00, 0x02)),  # RA
        (1 << 9, (0xFF, 0), (0xFF, 0)),  # RL
    ],
)
def test_a_loose_limb_in_the_drive_flags_good_electrodes(loose, in_drive, out_of_it):
    for drive, flags in ((b"\x06\x02", in_drive), (b"\x00\x00", out_of_it)):
        chip = configured()
        send(chip, b"\x4d\x01" + drive)
        chip.detach(loose)
        status = int(frame_of(chip, [0] * 8)[0], 16)
        assert (status >> 12 & 0xFF, status >> 4 & 0x02) == flags


def test_the_signal_follows_gain_input_and_power_down():
    chip = configured()
    send(chip, b"\x46\x02\x60\x01\x80")
    assert frame_of(chip, [1000] * 8)[1][:4] == [20972, 41943, 0, 0]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (Step(rig.CHIP_ABSENT, 1), "no ADS1298 answers"),
        (Step(rig.CHIP_ID, 0xFF), "no ADS1298 answers"),
        (Step(rig.CHIP_ID, 0x90), "ID is 0x90"),
        (Step(rig.STUCK_REGISTER, 0x19), "register 0x19"),
        (Step(rig.STUCK_REGISTER, 0x07), "register 0x07"),
        (Step(rig.DATA_READY_CUT, 1), "sends no samples"),
        (Step(rig.SLIPPED_FRAMES, 10_000), "garbled"),
        (Step(rig.SLOW_CLOCK, 2000), "garbled"),
        (Step(rig.DEAD_CHANNELS, 0b1000_0010), "does not come through in I, V1$"),
    ],
)
def test_a_chip_that_is_unfit_is_named(fault, message):
    with bench(before=[fault]) as it, pytest.raises(BoardError, match=message):
        it.session.greet()


@pytest.mark.parametrize("step", [Step(rig.CHIP_ID, 0xD2), Step(rig.ELECTRODES_OFF, 0x1FF)])
def test_an_ads1298r_or_one_with_nobody_on_it_passes(step):
    with bench(before=[step]) as it:
        assert it.session.greet().phase == wire.IDLE


def test_a_chip_that_is_plugged_in_later_is_found():
    with bench(before=[Step(rig.CHIP_ABSENT, 1)]) as it:
        with pytest.raises(BoardError):
            it.session.greet()
        with pytest.raises(BoardError, match="no ADS1298"):
            it.session.start(0, 1000, raw=False)
        it.board.inject(Step(rig.CHIP_ABSENT, 0))
        while it.board.clock_s() < 6:
            it.board.read()
        assert not it.start().finish().gaps().any()
