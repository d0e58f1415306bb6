"""Every loop over samples, as viper code. Each has a C twin of the same name in csrc/.

Kernels hold no thresholds and no state of their own. They compute in signed 32 bits, and whatever
they return or leave for a decision to read stays within ±2^30. `>>` and `//` round down; "rounds"
means to nearest, halves up. Each docstring gives the formats and the largest intermediate.

Viper keeps only a function's first two arguments in registers, and spills whatever stands on the
left of an operator. So a busy loop may reuse the second argument, and writes `sum = term + sum`.

A buffer of frames is `width` lanes wide. One that holds a value for each lane always has room for
LANES, and those from `width` on stay zero.
"""

from ..buffers import int32s, part, uint16s
from .arithmetic import argmax, copy, dot_lanes, fill, isqrt, scale, total
from .average import average_in, drifts, levels, residuals, sway_sums, weigh
from .convert import microvolts, resample
from .match import (
    back_project,
    blend,
    centroid,
    compare,
    correlate,
    cut_slopes,
    keep_lanes,
    lanes_alike,
    project,
    unit_axis,
)
from .network import (
    approach,
    cell_means,
    convolve,
    distances,
    expect,
    normalise,
    offsets,
    subtract_wave,
    unevenness,
)
from .stream import (
    condition,
    empty_ring,
    envelope,
    find_peak,
    lane_weights,
    noise_floors,
    tick_slopes,
)
from .trend import fill_gaps, fit_curve, fit_moments, heart_rates, pair_gap, reject
from .wave import (
    add_magnitude,
    add_squares,
    box,
    difference,
    distance,
    first_beyond,
    interleave,
    likeness,
    mean,
    mean_direction,
    mix,
    moment,
    rescale,
    roughness,
    run_end,
    tilt,
)
