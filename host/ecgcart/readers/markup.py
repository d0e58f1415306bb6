"""Checks an XML file against the size limits, mends one cut short, and picks its reader."""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from xml.parsers import expat

from ..errors import InputError
from . import limits
from .decoding import decode
from .source import CUT_SHORT, Source

# A root element's module in `carts`. Only the one that is needed is imported.
ROOTS = {
    "restingecg": "muse",
    "restingecgdata": "philips",
    "annotatedecg": "aecg",
    "cardiologyxml": "cardiosoft",
}
DECLARATION = re.compile(r"<\?xml[^>]*\?>")
ENDS_EARLY = {
    expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS],
    expat.errors.codes[expat.errors.XML_ERROR_UNCLOSED_TOKEN],
    expat.errors.codes[expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION],
}
MENDING_TRIES = 5


class _Outline:
    """One pass that keeps nothing but the root's name and the elements still open."""

    def __init__(self, data: bytes) -> None:
        self.root = ""
        self.open: list[tuple[str, int]] = []  # name, and the byte at which it starts
        self.end = len(data)  # of what is well formed
        self._elements = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda name: self.open.pop()
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.AttlistDeclHandler = self._refuse_default
        try:
            self._parser.Parse(data, True)
        except expat.ExpatError as error:
            if error.code not in ENDS_EARLY or not self.open:
                raise InputError(f"is not well-formed XML: {error}") from error
            self.end = self._parser.ErrorByteIndex

    def _start(self, name: str, attributes: object) -> None:
        if not self.root:
            self.root = name.rpartition(":")[2].lower()
            if self.root not in ROOTS:
                raise InputError(f"is XML, but no ECG that ecgcart knows: it begins <{name[:40]}>")
        self.open.append((name, self._parser.CurrentByteIndex))
        self._elements += 1
        if self._elements > limits.XML_ELEMENTS or len(self.open) > limits.XML_DEPTH:
            raise InputError(
                f"is over the limit of {limits.XML_ELEMENTS:,} XML elements,"
                f" or of {limits.XML_DEPTH} within each other"
            )

    def _refuse_entity(self, *declaration: object) -> None:
        raise InputError("declares an XML entity, which no cart does; it is refused")

    def _refuse_default(
        self, element: str, name: str, kind: str, default: str | None, required: bool
    ) -> None:
        if len(default or "") > limits.XML_DEFAULT_CHARS:  # it is copied to every such element
            raise InputError("declares a long default for an XML attribute; it is refused")


def read(path: Path) -> Source:
    limits.check_size(path.stat().st_size, limits.CART_MB, "an XML file")
    data = DECLARATION.sub("", decode(path.read_bytes()), count=1).encode(errors="replace")
    outline = _Outline(data)
    if not outline.open:
        return _read_whole(data, outline.root)
    for mended in _closed_off(data, outline):
        try:
            source = _read_whole(mended, outline.root)
        except InputError:
            continue
        source.warnings = [CUT_SHORT, *(it for it in source.warnings if "truncated" not in it)]
        return source
    raise InputError("is truncated, and no waveform can be read from what is left")


def _read_whole(data: bytes, root: str) -> Source:
    source: Source = import_module(f".carts.{ROOTS[root]}", __package__).read(data.lstrip())
    return source


def _closed_off(data: bytes, outline: _Outline) -> Iterator[bytes]:
    """All that is there, and then without each unfinished element in turn."""
    still_open, end = list(outline.open), outline.end
    for _ in range(min(MENDING_TRIES, len(still_open))):
        whole = re.sub(rb"(?<=[\s,])[-+]?\d*\Z", b"", data[:end])  # the last number may be cut
        yield whole + "".join(f"</{name}>" for name, _ in reversed(still_open)).encode()
        end = still_open.pop()[1]
