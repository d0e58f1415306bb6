"""Time and peak memory of `ecgcart analyze --out` on long 12-lead, 500 Hz recordings (Linux).

A day takes 1 GB in the temporary folder while it runs.
"""

import argparse
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import edfio
import numpy as np
from numpy.typing import NDArray

from ecgcart import synth
from ecgcart.readers.edf_header import RECORDS
from ecgcart.schema import DISPLAY_ORDER

FS_HZ = 500
PIECE_S = 60  # repeated to make up the length

Counts = NDArray[np.int16]


def write_wfdb(folder: Path, piece: Counts, seconds: int) -> Path:
    lines = [f"long {len(DISPLAY_ORDER)} {FS_HZ} {seconds * FS_HZ}"]
    lines += [f"long.dat 16 1000/mV 16 0 0 0 0 {lead}" for lead in DISPLAY_ORDER]
    (folder / "long.hea").write_text("\n".join(lines), encoding="ascii")
    return write_repeated(folder / "long.dat", b"", piece.tobytes(), seconds)


def write_edf(folder: Path, piece: Counts, seconds: int) -> Path:
    signals = [
        edfio.EdfSignal(
            uv, FS_HZ, label=lead, physical_dimension="uV", physical_range=(-32768, 32767)
        )
        for uv, lead in zip(piece.T.astype(np.float64), DISPLAY_ORDER, strict=True)
    ]
    content = edfio.Edf(signals, data_record_duration=1).to_bytes()
    header = bytearray(content[: -piece.nbytes])
    header[RECORDS] = b"%-8d" % seconds
    return write_repeated(folder / "long.edf", bytes(header), content[-piece.nbytes :], seconds)


def write_repeated(path: Path, header: bytes, piece: bytes, seconds: int) -> Path:
    with path.open("wb") as file:
        file.write(header)
        file.writelines([piece] * (seconds // PIECE_S))
    return path


def measure(path: Path) -> tuple[float, float]:
    """Processor seconds, and peak resident MB."""
    words = [sys.executable, "-m", "ecgcart", "analyze", str(path), "--out", str(path.parent)]
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    _, status, usage = os.wait4(os.posix_spawn(words[0], words, os.environ, file_actions=quiet), 0)
    if status:
        raise SystemExit(f"{' '.join(words)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hours", nargs="*", type=int, default=[1, 6, 24])
    piece = np.rint(synth.resting_record(duration_s=PIECE_S).signal_uv()).astype("<i2")
    for hours in parser.parse_args().hours:
        for name, write in (("WFDB", write_wfdb), ("EDF", write_edf)):
            with TemporaryDirectory() as folder:
                cpu_s, peak_mb = measure(write(Path(folder), piece, 3600 * hours))
            print(f"{name:5}{hours:3} h{cpu_s:7.1f} s{peak_mb:6.0f} MB", flush=True)


if __name__ == "__main__":
    main()
