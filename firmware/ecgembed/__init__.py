"""ecgcart's analysis as a module for your own firmware. docs/embed.md describes it."""

from .loading import Tidily

with Tidily():
    import ecgcore.core  # here, and not within `analyzer`, because each nested import takes C stack
    import ecgcore.kernels  # noqa: F401

    from .analyzer import Analyzer
    from .inlet import LOST
    from .results import Beat, Epoch, Lead, Summary, Verdict

__all__ = ("LOST", "Analyzer", "Beat", "Epoch", "Lead", "Summary", "Verdict")
