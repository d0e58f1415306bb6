"""ecgcart's analysis as a module for your own firmware. docs/embed.md describes it."""

from .loading import Tidily

with Tidily():
    # The inner modules go first, because each nested import takes C stack.
    import ecgcore.kernels  # isort: skip
    import ecgcore.beats
    import ecgcore.measurer  # noqa: F401

    from .analyzer import Analyzer
    from .inlet import LOST
    from .results import Beat, Epoch, Lead, Summary, Verdict

__all__ = ("LOST", "Analyzer", "Beat", "Epoch", "Lead", "Summary", "Verdict")
