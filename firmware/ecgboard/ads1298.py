"""The ADS1298's commands and registers, set for 12 leads at 500 SPS. Names are those of SBAS459K.

Channels are wired as on TI's ADS1298ECG-FE. The bus is SPI mode 1 at 2 MHz, where bytes need no
gap between them, and nothing else may share it. Methods that can fail return a fault, or 0.
"""

from ecgcore.port import TYPE_CHECKING, const

from .protocol import CHIP_ABSENT, REGISTER_STUCK, WRONG_CHIP

if TYPE_CHECKING:
    from .board import Board

SPI_HZ = const(2_000_000)
SPI_POLARITY = const(0)
SPI_PHASE = const(1)
FRAME_BYTES = const(27)
CHANNEL_OF_LANE = bytearray((1, 2, 7, 3, 4, 5, 6, 0))  # I, II, V1...V6, counting CH1 as 0

_START = const(0x08)
_STOP = const(0x0A)
_RDATAC = const(0x10)
_SDATAC = const(0x11)
_RREG = const(0x20)
_WREG = const(0x40)

_ID = const(0x00)
_CONFIG1 = const(0x01)
_CONFIG2 = const(0x02)
_CONFIG3 = const(0x03)
_LOFF = const(0x04)
_CH1SET = const(0x05)
_RLD_SENSP = const(0x0D)
_RLD_SENSN = const(0x0E)
_LOFF_SENSP = const(0x0F)
_LOFF_SENSN = const(0x10)
_CONFIG4 = const(0x17)
_WCT1 = const(0x18)
_WCT2 = const(0x19)

_ADS1298 = const(0x92)
_ADS1298R = const(0xD2)
_CHANNELS = const(8)
_HIGH_RESOLUTION_500_SPS = const(0x86)  # in CONFIG1
_TEST_SQUARE_2_HZ = const(0x11)  # in CONFIG2: internal, ±1 mV, fCLK / 2^20
_GAIN_6_ELECTRODE = const(0x00)  # in CHnSET
_GAIN_6_TEST = const(0x05)
_ALL_POSITIVE = const(0xFF)  # in LOFF_SENSP
_RIGHT_ARM = const(0x02)  # in LOFF_SENSN and RLD_SENSN: IN2N
_LEFT_LIMBS = const(0x06)  # in RLD_SENSP: LA and LL

# GPIO keeps its pins as inputs, since a board may tie them to either rail.
_SETUP = (
    (_CONFIG3, 0xCC),  # the 2.4 V reference, and the right-leg drive around mid-supply
    (_CONFIG1, _HIGH_RESOLUTION_500_SPS),
    (_LOFF, 0x03),  # DC lead-off: 6 nA, thresholds at 95% and 5%
    (_CONFIG4, 0x02),  # the lead-off comparators
    (_WCT1, 0x0B),  # Wilson's terminal from RA (2N),
    (_WCT2, 0xD4),  # LA (2P) and LL (3P)
)

_POWER_UP_US = const(1_000_000)  # 2^18 tCLK, and VCAP1's rise, which has been seen to take 0.5 s
_REFERENCE_US = const(150_000)
_RESET_US = const(10)  # 18 tCLK, of at most 514 ns
_FRAME_US = const(200)  # in which a read that the DMA has under way ends
_DECODE_US = const(3)  # 4 tCLK


class Ads1298:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self._opcode = bytearray(1)
        self._sent = bytearray(3)
        self._received = bytearray(3)
        self.fault_detail = 0
        board.chip_select(1)
        board.chip_reset(1)
        board.sleep_us(_POWER_UP_US)

    def set_up(self) -> int:
        """Reset the chip, check that it is one, and write what never changes."""
        board = self._board
        board.chip_select(1)
        board.chip_reset(0)
        board.sleep_us(_RESET_US)
        board.chip_reset(1)
        board.sleep_us(_RESET_US)
        self._command(_SDATAC)
        self.fault_detail = chip = self._access(_RREG | _ID, 0)
        if chip != _ADS1298 and chip != _ADS1298R:
            return CHIP_ABSENT if chip == 0 or chip == 0xFF else WRONG_CHIP
        for address, value in _SETUP:
            if not self._set(address, value):
                return REGISTER_STUCK
        board.sleep_us(_REFERENCE_US)
        return 0

    def connect(self, to_electrodes: bool) -> int:
        """Connect every channel to its electrodes, with lead-off sensing, or to the test signal."""
        source = _GAIN_6_ELECTRODE if to_electrodes else _GAIN_6_TEST
        held = (
            self._set(_RLD_SENSP, _LEFT_LIMBS)
            and self._set(_RLD_SENSN, _RIGHT_ARM)
            and self._set(_CONFIG2, 0 if to_electrodes else _TEST_SQUARE_2_HZ)
            and self._set(_LOFF_SENSP, _ALL_POSITIVE if to_electrodes else 0)
            and self._set(_LOFF_SENSN, _RIGHT_ARM if to_electrodes else 0)
        )
        for channel in range(_CHANNELS):
            held = held and self._set(_CH1SET + channel, source)
        return 0 if held else REGISTER_STUCK

    def start(self) -> None:
        """CS stays low afterwards, so that the interrupt has only to clock a frame out."""
        self._command(_START)
        self._command(_RDATAC)
        self._board.chip_select(0)

    def stop(self) -> None:
        self._board.sleep_us(_FRAME_US)
        self._deselect()
        self._command(_SDATAC)
        self._command(_STOP)

    def is_set_up(self) -> bool:
        """False if the chip has been reset since, as by a dip in its supply."""
        return self._access(_RREG | _CONFIG1, 0) == _HIGH_RESOLUTION_500_SPS

    def drive_from_limbs(self, sensed: bool) -> None:
        """Between two frames. Without the limbs, the right-leg drive holds RL at mid-supply."""
        self._deselect()
        self._command(_SDATAC)
        self._access(_WREG | _RLD_SENSP, _LEFT_LIMBS if sensed else 0)
        self._access(_WREG | _RLD_SENSN, _RIGHT_ARM if sensed else 0)
        self._command(_RDATAC)
        self._board.chip_select(0)

    def _set(self, address: int, value: int) -> bool:
        """Write a register, and read it back."""
        self.fault_detail = address
        self._access(_WREG | address, value)
        # CONFIG2's top two bits read differently from part to part; CONFIG3's lowest is a status.
        checked = 0x3F if address == _CONFIG2 else 0xFE if address == _CONFIG3 else 0xFF
        return (self._access(_RREG | address, 0) ^ value) & checked == 0

    def _access(self, opcode: int, value: int) -> int:
        self._sent[0] = opcode
        self._sent[2] = value
        self._board.chip_select(0)
        self._board.spi.write_readinto(self._sent, self._received)
        self._deselect()
        return self._received[2]

    def _command(self, opcode: int) -> None:
        self._opcode[0] = opcode
        self._board.chip_select(0)
        self._board.spi.write(self._opcode)
        self._deselect()

    def _deselect(self) -> None:
        self._board.sleep_us(_DECODE_US)
        self._board.chip_select(1)
        self._board.sleep_us(_DECODE_US)
