"""An ADS1298 at its pins, after SBAS459K, on the ADS1298ECG-FE's wiring.

It is stricter than silicon: what the datasheet forbids or leaves undefined raises `Misuse`. It
shares no constant with the driver. It has no noise and no decimation filter.
"""

from array import array

from ecgcore.port import Buffer, const, micropython, ptr32
from ecgcore.port import Buffer as ptr8

_CHANNELS = const(8)
_FRAME_BYTES = const(27)

_WAKEUP = const(0x02)
_STANDBY = const(0x04)
_RESET = const(0x06)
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
_LOFF_STATP = const(0x12)
_LOFF_STATN = const(0x13)
_GPIO = const(0x14)
_CONFIG4 = const(0x17)
_WCT1 = const(0x18)
_WCT2 = const(0x19)
_REGISTERS = const(26)

_AFTER_RESET = b"\x92\x06\x40\x40" + bytes(16) + b"\x0f" + bytes(5)
# Register -> its reserved bits, and what must be written to them.
_RESERVED = {1: (0x18, 0), 2: (0x88, 0), 3: (0x40, 0x40), 0x15: (0xE0, 0), 0x16: (0x20, 0x20)}
_RESERVED[_CONFIG4] = (0x11, 0)
_GAINS = (6, 1, 2, 3, 4, 8, 12)
_LANE_OF_CHANNEL = (7, 0, 1, 3, 4, 5, 6, 2)  # V6, I, II, V2, V3, V4, V5, V1
_RA, _LA, _LL = 1, 2, 4  # in `electrodes_off`; V1...V6 follow
_RL = const(1 << 9)
_LIMB_OF_INPUT = (0, 0, _LA, _RA, _LL, _RA, 0, 0)  # 1P, 1N, 2P...
_FLOATING_UV = const(300_000)  # short of the rail, so that only the status word gives it away

# Times, at the slowest clock that is allowed: tCLK = 514 ns.
_POWER_UP_US = const(135_000)
_RESET_PULSE_US = const(2)
_AFTER_RESET_US = const(10)
_CS_HOLD_US = const(3)
_CS_HIGH_US = const(2)
_REFERENCE_US = const(150_000)
_DECODE_US = const(3)
_FASTEST_HZ = const(20_000_000)
_FASTEST_UNPACED_HZ = const(3_890_000)  # a byte in 4 tCLK
_LONG_AGO_US = const(1 << 24)

# Rows of the plan for `_digitise`, one value a channel in each.
_LANE = const(0)  # or -1 for none
_ADDED_UV = const(8)
_GAIN = const(16)


class Misuse(Exception):
    """The driver did what the datasheet does not allow."""


def _require(condition: object, rule: str) -> None:
    if not condition:
        raise Misuse(rule)


@micropython.viper
def _digitise(frame: ptr8, plan: ptr32, inputs: ptr32, first: int) -> None:
    """µV to codes of 2.4 V / gain / 2^23, which is 9375 / 32768 µV at a gain of 1."""
    for channel in range(_CHANNELS):
        uv = plan[_ADDED_UV + channel]
        if plan[_LANE + channel] >= 0:
            uv += inputs[first + plan[_LANE + channel]]
        if uv > 2_500_000 or uv < -2_500_000:
            uv = 2_500_000 if uv > 0 else -2_500_000
        uv *= plan[_GAIN + channel]
        code = (uv // 9375 << 15) + ((uv % 9375 << 15) + 4687) // 9375
        if code > 0x7FFFFF or code < -0x800000:
            code = 0x7FFFFF if code > 0 else -0x800000
        at = 3 + 3 * channel
        frame[at] = code >> 16 & 0xFF
        frame[at + 1] = code >> 8 & 0xFF
        frame[at + 2] = code & 0xFF


@micropython.viper
def _shift_out(buffer: ptr8, frame: ptr8, slip: int) -> None:
    before = 0
    for at in range(_FRAME_BYTES):
        buffer[at] = (before << 8 | frame[at]) >> slip & 0xFF
        before = frame[at]


class Chip:
    """Its `write`, `readinto` and `write_readinto` are those of the SPI bus that it is on."""

    def __init__(self) -> None:
        # Faults to inject.
        self.absent = False
        self.chip_id = 0x92
        self.stuck_register = -1
        self.dead_channels = 0
        self.slipped_frames = 0  # how many of the next are read one bit late
        self.electrodes_off = 0  # set it through `detach`

        self.registers = bytearray(_REGISTERS)
        self._frame = bytearray(_FRAME_BYTES)
        self._plan = array("i", range(3 * _CHANNELS))
        self._selected = self._in_reset = False
        self._powered_us = self._reference_us = self._select_us = 0
        self._reset_us = self._clocked_us = _LONG_AGO_US
        self._spi_hz = 0
        self.power_on_reset()

    def clock_at(self, spi_hz: int, polarity: int, phase: int) -> None:
        _require(polarity == 0 and phase == 1, "the bus must be in SPI mode 1")
        _require(0 < spi_hz <= _FASTEST_HZ, "SCLK must reach the chip, at 20 MHz or less")
        self._spi_hz = spi_hz

    def streaming(self) -> bool:
        """Whether SCLK shifts a frame out."""
        return self._continuous and self._selected

    def latest_frame(self) -> bytearray:
        """As the next read would find it."""
        frame = bytearray(_FRAME_BYTES)
        _shift_out(frame, self._frame, 1 if self.slipped_frames else 0)
        return frame

    def release(self) -> None:
        """The processor was reset, and let go of CS wherever it was."""
        self._selected = False
        self._left = 0

    def power_on_reset(self) -> None:
        for address in range(_REGISTERS):
            self.registers[address] = _AFTER_RESET[address]
        self.converting = self._ready = self._standing_by = False
        self._continuous = True
        self._opcode = self._address = self._conversions = self._test_frames = 0
        self._left = 0  # bytes of a register access; -1 while its count is awaited

    def period_us(self) -> int:
        config1 = self.registers[_CONFIG1]
        return (2000 if config1 & 0x80 else 4000) >> (6 - (config1 & 7))

    def elapse(self, duration_us: int) -> None:
        self._powered_us = min(self._powered_us + duration_us, _LONG_AGO_US)
        self._reset_us = min(self._reset_us + duration_us, _LONG_AGO_US)
        self._select_us = min(self._select_us + duration_us, _LONG_AGO_US)
        self._clocked_us = min(self._clocked_us + duration_us, _LONG_AGO_US)
        self._reference_us = min(self._reference_us + duration_us, _LONG_AGO_US)

    def detach(self, electrodes: int) -> None:
        self.electrodes_off = electrodes
        if self.converting:
            self._route()

    def convert(self, inputs: Buffer, first: int) -> None:
        """DRDY falls. `inputs` has I, II and V1...V6 in µV, from `first` on."""
        if self._test_frames:
            self._conversions = (self._conversions + 1) % (2 * self._test_frames)
            if self._conversions % self._test_frames == 0:
                self._route()
        _digitise(self._frame, self._plan, inputs, first)
        self._ready = True

    def tear(self) -> None:
        """Garble the samples that are waiting, but not the status word ahead of them."""
        for at in range(9, _FRAME_BYTES):
            self._frame[at] ^= 0x15

    def select_pin(self, level: int) -> None:
        if self._selected == (level == 0):
            return
        if level:
            _require(self._clocked_us >= _CS_HOLD_US, "CS must stay low for 4 tCLK after SCLK")
            _require(self._left == 0, "CS must stay low for the whole command")
        else:
            _require(self._select_us >= _CS_HIGH_US, "CS must stay high for 2 tCLK")
        self._selected = level == 0
        self._select_us = 0

    def reset_pin(self, level: int) -> None:
        if self._in_reset == (level == 0):
            return
        _require(self._powered_us >= _POWER_UP_US, "RESET must wait 2^18 tCLK after power-up")
        _require(not level or self._reset_us >= _RESET_PULSE_US, "RESET must last 2 tCLK")
        self._in_reset = level == 0
        self._reset_us = 0
        self.power_on_reset()

    def write(self, buffer: bytearray) -> None:
        for byte in buffer:
            self.transfer(byte)

    def write_readinto(self, sent: bytearray, received: bytearray) -> None:
        for at in range(len(sent)):
            received[at] = self.transfer(sent[at])

    def readinto(self, buffer: bytearray) -> None:
        if not (self._selected and self._continuous and self._ready):
            raise Misuse("a frame is read with CS low, in RDATAC mode, once after each DRDY")
        _require(len(buffer) == _FRAME_BYTES, "a frame has 27 bytes")
        self._ready = False
        _shift_out(buffer, self._frame, 1 if self.slipped_frames else 0)
        if self.slipped_frames:
            self.slipped_frames -= 1

    def transfer(self, byte: int) -> int:
        _require(self._selected, "SCLK needs CS low")
        _require(self._powered_us >= _POWER_UP_US, "commands must wait 2^18 tCLK after power-up")
        settled = self._reset_us >= _AFTER_RESET_US and not self._in_reset
        _require(settled, "commands must wait 18 tCLK after a reset")
        paced = self._spi_hz <= _FASTEST_UNPACED_HZ or self._clocked_us >= _DECODE_US
        _require(paced, "command bytes must end 4 tCLK apart")
        self._clocked_us = 0
        if self.absent:
            return 0
        if self._left > 0:
            return self._access(byte)
        if self._left < 0:
            _require(self._address + byte < _REGISTERS, "there is no register beyond 0x19")
            self._left = byte + 1
        else:
            self._command(byte)
        return 0

    def _command(self, opcode: int) -> None:
        _require(opcode == _WAKEUP or not self._standing_by, "only WAKEUP may follow STANDBY")
        if opcode & 0xE0 == _RREG or opcode & 0xE0 == _WREG:
            _require(not self._continuous, "registers need SDATAC first")
            self._opcode = opcode & 0xE0
            self._address = opcode & 0x1F
            self._left = -1
        elif opcode in (_RDATAC, _SDATAC):
            self._continuous = opcode == _RDATAC
        elif opcode in (_WAKEUP, _STANDBY):
            self._standing_by = opcode == _STANDBY
            self.converting = False
        elif opcode == _START:
            self._start()
        elif opcode == _STOP:
            self.converting = False
        else:
            _require(opcode == _RESET, "the opcode is unknown, or is RDATA, which is not modelled")
            self._reset_us = 0
            self.power_on_reset()

    def _access(self, byte: int) -> int:
        address = self._address
        self._address += 1
        self._left -= 1
        if self._opcode == _RREG:
            _require(byte == 0, "DIN must be low while data is read")
            return self.chip_id if address == _ID else self.registers[address]
        _require(address not in (_ID, _LOFF_STATP, _LOFF_STATN), "the register is read-only")
        steering = address in (_RLD_SENSP, _RLD_SENSN)  # these only throw analog switches
        _require(steering or not self.converting, "conversions must be stopped for this register")
        self._check(address, byte)
        if address == _CONFIG3 and not self.registers[_CONFIG3] & 0x80:
            self._reference_us = 0
        if address != self.stuck_register:
            # Some parts keep CONFIG2's bit 6 set, and RLD_STAT is the chip's to set.
            self.registers[address] = byte | (address == _CONFIG2) << 6 | (address == _CONFIG3)
        if self.converting:
            self._route()
        return 0

    def _check(self, address: int, value: int) -> None:
        reserved, wanted = _RESERVED.get(address, (0, 0))
        _require(value & reserved == wanted, "a reserved bit is written wrongly")
        if address == _CONFIG1:
            _require(2 <= value & 7 <= 6, "the data rate is forbidden, or has under 24 bits")
        elif address == _CONFIG3:
            _require(not value & 0x20, "the 4 V reference needs a 5 V supply")
        elif _CH1SET <= address < _CH1SET + _CHANNELS:
            _require(value >> 4 & 7 != 7 and not value & 8, "the gain or bit 3 is reserved")

    def _start(self) -> None:
        registers = self.registers
        steady = registers[_CONFIG3] & 0x80 and self._reference_us >= _REFERENCE_US
        _require(steady, "the reference must be on for 150 ms before START")
        speed = registers[_CONFIG2] & 3
        _require(speed != 2, "TEST_FREQ 2 is not used")
        testing = registers[_CONFIG2] & 0x10 and speed != 3
        self._test_frames = (512_000 >> speed) // self.period_us() if testing else 0
        self._conversions = 0
        self.converting = True
        self._route()

    def _route(self) -> None:
        """Work out what each channel sees, and the status word."""
        registers = self.registers
        body = self._body()
        positive = 0xFF if body > 0 else 0
        for channel in range(_CHANNELS):
            self._route_channel(channel, registers[_CH1SET + channel], body)
            positive |= (self.electrodes_off >> (_LANE_OF_CHANNEL[channel] + 1) & 1) << channel
        negative = 0x06 if self.electrodes_off & _RA or body < 0 else 0
        if not (registers[_CONFIG4] & 2 and registers[_LOFF] & 3 == 3):
            positive = negative = 0
        positive = (positive | ~registers[_LOFF_SENSP]) & 0xFF  # an unsensed bit means nothing
        negative = (negative | ~registers[_LOFF_SENSN]) & 0xFF
        self._frame[0] = 0xC0 | positive >> 4
        self._frame[1] = (positive << 4 | negative >> 4) & 0xFF
        self._frame[2] = (negative << 4 | registers[_GPIO] >> 4) & 0xFF

    def _body(self) -> int:
        """Where the body floats: 0 at mid-supply, 1 at the upper rail and -1 at the lower.

        Sensing pulls a loose positive input up and a loose RA down. If the right-leg drive senses
        that input, it pushes the body the other way. Without RL, the eight currents that go in
        outweigh the one that comes out.
        """
        registers, loose = self.registers, self.electrodes_off
        if loose & _RL or not registers[_CONFIG3] & 4:
            return 1
        if loose & _RA and registers[_RLD_SENSN] & 6:
            return 1
        return -1 if loose & registers[_RLD_SENSP] & (_LA | _LL) else 0  # IN2P and IN3P

    def _route_channel(self, channel: int, setting: int, body: int) -> None:
        lane = _LANE_OF_CHANNEL[channel]
        source = setting & 7
        added_uv = 0
        if source == 0:
            chest = lane >= 2
            _require(not chest or self._wilson() == _RA | _LA | _LL, "WCT must average the limbs")
            if body or self.electrodes_off & (2 << lane | (_RA | _LA | _LL if chest else _RA)):
                added_uv = _FLOATING_UV
        elif source == 5 and self.registers[_CONFIG2] & 0x10:
            added_uv = 2000 if self.registers[_CONFIG2] & 4 else 1000
            added_uv = -added_uv if self._conversions >= self._test_frames else added_uv
        silent = setting & 0x80 or self.dead_channels >> channel & 1
        self._plan[_LANE + channel] = lane if source == 0 else -1
        self._plan[_ADDED_UV + channel] = added_uv
        self._plan[_GAIN + channel] = 0 if silent else _GAINS[setting >> 4 & 7]

    def _wilson(self) -> int:
        """The limbs that its three amplifiers take."""
        one, two = self.registers[_WCT1], self.registers[_WCT2]
        if not one & 0x08 or two & 0xC0 != 0xC0:
            return 0
        return _LIMB_OF_INPUT[one & 7] | _LIMB_OF_INPUT[two >> 3 & 7] | _LIMB_OF_INPUT[two & 7]
