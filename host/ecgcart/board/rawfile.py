"""Saves a live signal as a WFDB record that stays readable if the recording is cut short."""

import os
from pathlib import Path

import numpy as np

from ecgboard.protocol import NO_RAW_SAMPLE
from ecgcore.layout import FS_HZ, LANES, LEAD_NAMES, NO_SAMPLE

from .. import __version__
from ..errors import InputError
from ..frames import Block
from ..outputs import write_csv
from ..outputs.wfdb_header import header_text
from ..readers.markers import SIDECAR
from ..recording import Marker

NAME = "signal"
COMMIT_FRAMES = FS_HZ // 2


def check_unused(folder: Path) -> None:
    if any((folder / f"{NAME}{suffix}").exists() for suffix in (".hea", ".dat", SIDECAR)):
        raise InputError(f"{folder} already holds a recording; choose another --out")


class RawFile:
    """Samples reach the disk first, and then a new header that counts them replaces the old."""

    def __init__(self, folder: Path) -> None:
        self.header = folder / f"{NAME}.hea"
        self.frames = 0
        self._samples = (folder / f"{NAME}.dat").open("xb", buffering=0)
        self._committed = 0
        self._firsts = np.zeros(LANES, np.int64)
        self._sums = np.zeros(LANES, np.int64)
        self._markers: list[Marker] = []

    def append(self, block: Block) -> None:
        if not len(block):
            return
        stored = np.where(block == NO_SAMPLE, NO_RAW_SAMPLE, block).astype("<i4")
        data = stored.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
        while data:
            data = data[self._samples.write(data) :]
        if self.frames == 0:
            self._firsts[:] = stored[0]
        self._sums += stored.sum(axis=0, dtype=np.int64)
        self.frames += len(block)
        if self.frames - self._committed >= COMMIT_FRAMES:
            self._commit()

    def mark(self, marker: Marker) -> None:
        self._markers.append(marker)
        rows = [{"time_s": it.time_s, "kind": it.kind} for it in self._markers]
        write_csv(self.header.with_name(NAME + SIDECAR), rows)

    def close(self) -> None:
        """A record with no sample in it is removed."""
        with self._samples:
            if self.frames:
                self._commit()
        if not self.frames:
            self.header.with_suffix(".dat").unlink()

    def _commit(self) -> None:
        os.fsync(self._samples.fileno())
        text = header_text(
            NAME,
            LEAD_NAMES[:LANES],
            fs_hz=FS_HZ,
            samples=self.frames,
            bits=24,
            firsts=self._firsts,
            checksums=(self._sums + 0x8000) % 0x10000 - 0x8000,
            comment=f"From an ADS1298, by ecgcart {__version__}",
        )
        fresh = self.header.with_name(f".{NAME}.new")
        with fresh.open("w", encoding="ascii") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        fresh.replace(self.header)
        self._committed = self.frames
