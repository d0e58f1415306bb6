"""Plays a WFDB record through the module on a laptop, and prints its epochs and verdicts.

ecgcart synth test
python examples/play_file.py test.hea II V2 V5
"""

import sys

import numpy as np
import wfdb

from ecgembed import LOST, Analyzer, Epoch, Summary
from ecgembed.reasons import explain

record = wfdb.rdrecord(sys.argv[1].removesuffix(".hea"), channel_names=sys.argv[2:])
samples_uv = np.nan_to_num(1000 * record.p_signal, nan=LOST).round().astype(int).tolist()  # from mV
ecg = Analyzer(record.sig_name, round(record.fs), test_s=3600)


def print_results() -> None:
    while result := ecg.poll():
        if isinstance(result, Epoch):
            qt = f"no QT: {explain(result.reason)}" if result.reason else f"QT {result.qt_ms} ms"
            st = ", ".join(f"{name} {lead.st60_uv}" for name, lead in result.leads.items())
            print(f"{result.start_s} s: {result.hr_bpm} bpm, {qt}; ST in µV: {st}")
        elif isinstance(result, Summary):
            for name, it in ("ST", result.st), ("QT dispersion", result.qtd):
                print(f"{name}: {it.verdict}", f"({explain(it.reason)})" if it.reason else "")


for sample in samples_uv[: 10 * round(record.fs)]:  # a lead-in, from which it learns the beat
    ecg.put(sample)
    ecg.poll()
ecg.start()

for sample in samples_uv:
    ecg.put(sample)
    print_results()
ecg.finish()
print_results()
