"""The whole analysis in float64, written from the equations, to check the integer core against.

It shares the core's parameters and none of its logic. Levels are µV and times are frames. Nothing
wraps or saturates, and a value is rounded only where the method chooses a frame or a window.
"""

from .pipeline import Input, analyse
from .records import Findings

__all__ = ["Findings", "Input", "analyse"]
