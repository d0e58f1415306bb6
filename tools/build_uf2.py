"""Builds the one file that is dragged onto a Pico."""

import argparse
import sys
from pathlib import Path

from ecgcart import InputError
from ecgcart.mpy import uf2


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    out = parser.parse_args().out
    try:
        content = uf2.build()
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    out.parent.mkdir(parents=True, exist_ok=True)
    print(f"{out}: {out.write_bytes(content):,} bytes")
    return 0


if __name__ == "__main__":
    sys.exit(main())
