"""One lead from a Raspberry Pi Pico's own ADC. Prints the heart rate and QT every ten seconds.

Wiring: an ECG amplifier's output to GP26 (pin 31), and its ground to AGND (pin 33). Its output must
stay between 0 and 3.3 V, and its high-pass filter must be at 0.05 Hz or lower.

DO NOT CONNECT THIS TO A PERSON WITHOUT MEDICAL-GRADE ISOLATION (IEC 60601-1). A USB cable joins the
electrodes to the laptop and the mains, and a fault can be fatal. Develop with an ECG simulator.

    ecgcart flash --core
    mpremote run examples/pico_adc.py
"""

import time

from machine import ADC, Timer

from ecgembed import Analyzer, Epoch
from ecgembed.reasons import explain

RATE_HZ = 250
GAIN = 500  # of the amplifier

adc = ADC(26)
ecg = Analyzer(["II"], RATE_HZ, uv_per_count=3_300_000 / 65535 / GAIN, rails=(500, 65000))
timer = Timer(-1, freq=RATE_HZ, callback=lambda _: ecg.put(adc.read_u16()))

while True:
    result = ecg.poll()
    if result is None:
        time.sleep_ms(20)  # or do your own work
    elif isinstance(result, Epoch) and result.reason:
        print(f"{result.start_s} s: no QT, because {explain(result.reason)}")
    elif isinstance(result, Epoch):
        print(f"{result.start_s} s: {result.hr_bpm} bpm, QT {result.qt_ms} ms")
