"""The whole analysis in float64, to check the integer core's arithmetic against.

It shares the core's parameters and no code, but its decisions follow the core's branch by branch,
so it cannot catch a wrong rule. Levels are µV and times are frames. Nothing wraps, and a value is
rounded only where the method chooses a frame or a window.
"""

from .pipeline import Input, analyse
from .records import Findings

__all__ = ["Findings", "Input", "analyse"]
