"""ecgcart's analysis as a module for your own firmware. docs/embed.md describes it."""

import ecgcore.beats  # the inner modules go first, because each nested import takes C stack
import ecgcore.measurer  # noqa: F401
from ecgcore.layout import NO_SAMPLE

from .analyzer import Analyzer
from .results import Beat, Epoch, Lead, Summary, Verdict

__all__ = ("LOST", "Analyzer", "Beat", "Epoch", "Lead", "Summary", "Verdict")

LOST = NO_SAMPLE
"""In place of a count: the sample is missing."""
