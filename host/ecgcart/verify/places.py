"""Names a sample, an epoch or a lead in the messages of a verification report."""

from collections.abc import Sequence

from ecgcore.layout import FS_HZ

from ..escaping import printable

Names = Sequence[str | None]  # of the core's twelve leads


def sample(frame: int, take: int = 1) -> str:
    return f"{'' if take else 'lead-in '}sample {frame} ({frame / FS_HZ:.3f} s)"


def epoch(index: int) -> str:
    """The lead-in's average is epoch −1."""
    return f"epoch {index}" if index >= 0 else "the lead-in's average"


def beat(frame: int, take: int = 1) -> str:
    return f"the beat at {sample(frame, take)}"


def point(index: int) -> str:
    return f"the trend at epoch {index}"


def st_sample(index: int) -> str:
    return f"ST sample {index}"


def lead(names: Names, index: int) -> str:
    name = names[index]
    return f"lead {printable(name)}" if name else f"unused lead {index}"
