"""Text from a file or its name, made safe to show."""

FORMULA_STARTS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    """One line, with nothing that a terminal would obey or an encoder refuse."""
    return "".join(character if character.isprintable() else " " for character in text)


def inert(text: str) -> str:
    """A cell that no spreadsheet takes for a formula, whichever separator it splits on."""
    parts = printable(text).split(";")
    return ";".join(f"'{p}" if p.lstrip(' "').startswith(FORMULA_STARTS) else p for p in parts)
