"""A test that needs no converter: made-up counts through the module, and a sum of all it reports.

`ecgcart flash --core` runs it on the board and on the host, and compares the sums.
"""

from ecgcore.port import const

from . import Analyzer, Beat, Epoch

# The beat, in samples: a triangular QRS, and a parabolic T wave that ends 400 ms after its onset.
_RATE_HZ = const(250)
_RR = const(201)
_R = const(60)
_QRS_HALF = const(10)
_T = const(125)
_T_HALF = const(25)
_MAINS = (0, 38, 24, -24, -38)
_SECONDS = const(14)


def checksum() -> int:
    ecg = Analyzer(["II"], _RATE_HZ, 0.75)
    answer = noise = 0
    for sample in range(_SECONDS * _RATE_HZ):
        noise = (noise * 75 + 74) % 65537
        ecg.put(_beat(sample % _RR) + _MAINS[sample % 5] + noise % 16 + sample // 8 - 40_000)
        answer = _sum_up(ecg, answer)
    ecg.finish()
    return _sum_up(ecg, answer)


def _beat(at: int) -> int:
    qrs = max(_QRS_HALF - abs(at - _R), 0) * 160
    return qrs + max(_T_HALF * _T_HALF - (at - _T) * (at - _T), 0) * 3 // 4


def _sum_up(ecg: Analyzer, answer: int) -> int:
    while result := ecg.poll():
        if isinstance(result, Beat):
            answer = _mix(answer, result.time_ms)
        elif isinstance(result, Epoch):
            lead = result.leads["II"]
            for value in result.qrs_ms, result.qt_ms, lead.st60_uv, lead.st_slope_uv_s:
                answer = _mix(answer, value)
    return answer


def _mix(answer: int, value: "int | None") -> int:
    return (answer * 31 + (-1 if value is None else value)) % 16_777_213
