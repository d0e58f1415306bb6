"""A script's data channel on the host's MicroPython: the twin of tools/emulator/hostio.c."""

_input = open("input", "rb")
_output = open("output", "wb")

readinto = _input.readinto  # fills the buffer unless the input ends
write = _output.write  # (buffer, size)


def instructions() -> int:
    return 0
