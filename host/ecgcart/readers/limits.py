"""How large an input may be. Each limit is far above real use, and is checked before the work."""

from ..errors import InputError

LOWEST_HZ = 100
HIGHEST_HZ = 10_000
SHORTEST_S = 3
LONGEST_H = 72
CHANNELS = 512
SEGMENTS = 100_000
PARTS = 500  # of a file in parts
HEADER_MB = 4  # a WFDB header, or a file of markers
CART_MB = 128  # XML and DICOM, which are read whole
PACKED_MB = 8  # SCP-ECG and Philips XML, whose ten seconds are compressed
MATLAB_MB = 500  # packed or not
WORKBOOK_MB = 300  # unpacked
WORKBOOK_CELLS = 5_000_000
TEXT_MB = 500
TEXT_LINES = 20_000_000
LINE_CHARS = 20_000
WHOLE_MB = 2048  # samples that have to be unpacked in memory
XML_ELEMENTS = 2_000_000
XML_DEPTH = 100
XML_DEFAULT_CHARS = 100


def check_size(size_bytes: float, limit_mb: int, what: str) -> None:
    if size_bytes > limit_mb * 1e6:
        raise InputError(f"{what} of {size_bytes / 1e6:,.0f} MB is over the limit of {limit_mb} MB")


def check_channels(count: int) -> None:
    if count > CHANNELS:
        raise InputError(f"has {count:,} channels, over the limit of {CHANNELS}")


def check_parts(count: int) -> None:
    if count > PARTS:
        raise InputError(f"has {count:,} parts, over the limit of {PARTS}")


def check_rate(fs_hz: float) -> None:
    if not LOWEST_HZ <= fs_hz <= HIGHEST_HZ:
        raise InputError(
            f"a sampling rate of {fs_hz:g} Hz is outside {LOWEST_HZ} to {HIGHEST_HZ:,} Hz;"
            " if that is not the true rate, give it with --fs"
        )


def check_samples(samples: int) -> None:
    """What is too short at any rate is refused before the rate is asked for."""
    if samples == 0:
        raise InputError("holds no samples")
    if samples < SHORTEST_S * LOWEST_HZ:
        raise InputError(f"too short: {samples} samples, where {SHORTEST_S} s is the least")


def check_duration(duration_s: float) -> None:
    if duration_s < SHORTEST_S:
        raise InputError(f"too short: {duration_s:.3g} s, where {SHORTEST_S} s is the least")
    if duration_s > LONGEST_H * 3600:
        raise InputError(f"{duration_s / 3600:,.1f} hours is over the limit of {LONGEST_H} hours")
