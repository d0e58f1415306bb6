"""Writes the header of a WFDB record whose signals are whole µV, all in one .dat file."""

from collections.abc import Iterable, Sequence

STEPS_PER_MV = 1000


def header_text(
    name: str,
    leads: Sequence[str],
    *,
    fs_hz: float,
    samples: int,
    bits: int,
    firsts: Iterable[int],
    checksums: Iterable[int],
    comment: str,
) -> str:
    """`bits` is 16 or 24, which is also the number of the WFDB format.

    Each lead has a first sample and a checksum: the sum of its samples, in 16 bits.
    """
    lines = [f"{name} {len(leads)} {fs_hz:.10g} {samples}"]
    lines += [
        f"{name}.dat {bits} {STEPS_PER_MV}(0)/mV {bits} 0 {first} {checksum} 0 {lead}"
        for lead, first, checksum in zip(leads, firsts, checksums, strict=True)
    ]
    return "\n".join([*lines, f"# {comment}", ""])
