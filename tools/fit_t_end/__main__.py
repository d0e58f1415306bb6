"""Fit the T-end network and write its weights into the core, or cross-validate it by record."""

import argparse
from pathlib import Path
from zlib import crc32

import numpy as np

from ecgcore.layout import LEADS

from . import beats, examples, network, scores, training, weights

FOLDS = 3


def main() -> None:
    parser = argparse.ArgumentParser(prog="fit_t_end", description=__doc__)
    parser.add_argument("data", type=Path, help="holds ludb, ptb, chapman, qtdb and noise")
    parser.add_argument("--cross-validate", action="store_true", help="and write no weights")
    parser.add_argument("--pairs", type=int, default=55_000, help="of variations")
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    marked = beats.read(args.data)
    plain = examples.as_recorded(marked)
    varied = examples.pairs(
        marked, args.data / "noise", args.pairs, np.random.default_rng(args.seed)
    )
    folds = np.array([crc32(beat.record.encode()) % FOLDS for beat in marked])
    if not args.cross_validate:
        folds[:] = 0
    sources = varied["source"].astype(int)
    ends, errors = np.zeros((2, len(marked), 1 + LEADS))
    for fold in np.unique(folds):
        held_out = (folds[sources] == fold) & (sources >= 0) & args.cross_validate
        fitted = training.fit({k: v[~held_out] for k, v in varied.items()}, args.steps, args.seed)
        found = network.estimate(fitted, {k: v[folds == fold] for k, v in plain.items()})
        ends[folds == fold], errors[folds == fold] = found.end, found.error
    if not args.cross_validate:
        weights.write(fitted)
    print("On records left out of the fit:" if args.cross_validate else "On the fitted records:")
    print(*scores.lines(marked, ends, errors), sep="\n")


if __name__ == "__main__":
    main()
