"""Saves a live signal as a WFDB record that stays readable if the recording is cut short."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from ecgboard.protocol import NO_RAW_SAMPLE
from ecgcore.layout import FS_HZ, LANES, LEAD_NAMES, NO_SAMPLE

from .. import __version__
from ..errors import InputError
from ..frames import Block
from ..outputs.wfdb_header import header_text
from ..readers.markers import SIDECAR
from ..recording import Marker

NAME = "signal"
COMMIT_FRAMES = FS_HZ // 2
COLUMNS = "time_s,kind\r\n"  # of the markers
TRIES = 10  # of saving, before a fault is told of, and again at the end
PAUSE_S = 0.2


def check_unused(folder: Path) -> None:
    if any((folder / f"{NAME}{suffix}").exists() for suffix in (".hea", ".dat", SIDECAR)):
        raise InputError(f"{folder} already holds a recording; choose another --out")


class RawFile:
    """Samples reach the disk first, and then a new header that counts them replaces the old.

    No fault in saving raises. What could not be saved waits in memory for the next try.
    """

    def __init__(self, folder: Path, warn: Callable[[str], object] = print) -> None:
        self.header = folder / f"{NAME}.hea"
        self.frames = 0
        self.fault: OSError | None = None  # of the latest try at saving
        self._warn = warn
        self._samples = (folder / f"{NAME}.dat").open("xb", buffering=0)
        self._unwritten = bytearray()
        self._tried_frames = 0
        self._failures = 0  # in a row
        self._firsts = np.zeros(LANES, np.int64)
        self._sums = np.zeros(LANES, np.int64)
        self._markers: list[Marker] = []
        self._saved_markers = 0

    def append(self, block: Block) -> None:
        if not len(block):
            return
        stored = np.where(block == NO_SAMPLE, NO_RAW_SAMPLE, block).astype("<i4")
        self._unwritten += stored.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
        if self.frames == 0:
            self._firsts[:] = stored[0]
        self._sums += stored.sum(axis=0, dtype=np.int64)
        self.frames += len(block)
        if self.frames - self._tried_frames >= COMMIT_FRAMES:
            self._save()

    def mark(self, marker: Marker) -> None:
        self._markers.append(marker)
        self._save()

    def close(self) -> None:
        """A record with no sample in it is removed. Afterwards `fault` says if any is unsaved."""
        with suppress(OSError), self._samples:
            for tries_left in reversed(range(TRIES if self.frames else 0)):
                if self._save(in_place=not tries_left):
                    break
                time.sleep(PAUSE_S)
        if not self.frames:
            with suppress(OSError):
                self.header.with_suffix(".dat").unlink()

    def _save(self, *, in_place: bool = False) -> bool:
        """A file that cannot be replaced, as on Windows while it is open, may yet be written."""
        self._tried_frames = self.frames
        try:
            while self._unwritten:
                del self._unwritten[: self._samples.write(self._unwritten)]
            os.fsync(self._samples.fileno())
            if self.frames:
                _write(self.header, self._header_text(), in_place)
            if self._saved_markers < len(self._markers):
                rows = [f"{it.time_s},{it.kind}\r\n" for it in self._markers]
                _write(self.header.with_name(NAME + SIDECAR), "".join([COLUMNS, *rows]), in_place)
                self._saved_markers = len(rows)
        except OSError as error:
            self.fault = error
            self._failures += 1
            if self._failures == TRIES:
                self._warn(f"the signal is not being saved, and waits in memory: {error}")
            return False
        self.fault, self._failures = None, 0
        return True

    def _header_text(self) -> str:
        return header_text(
            NAME,
            LEAD_NAMES[:LANES],
            fs_hz=FS_HZ,
            samples=self.frames,
            bits=24,
            firsts=self._firsts,
            checksums=(self._sums + 0x8000) % 0x10000 - 0x8000,
            comment=f"From an ADS1298, by ecgcart {__version__}",
        )


def _write(path: Path, text: str, in_place: bool) -> None:
    fresh = path.with_name(f".{path.name}.new")
    with fresh.open("wb") as file:  # first, since a full disk must not cost the old one
        file.write(text.encode("ascii"))
        file.flush()
        os.fsync(file.fileno())
    if in_place:
        path.write_bytes(text.encode("ascii"))
        with suppress(OSError):
            fresh.unlink()
    else:
        fresh.replace(path)
