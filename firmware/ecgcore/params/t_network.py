"""The shape of the network that finds the T wave's end, and of its inputs.

A change here needs new weights: `make fit`.
"""

from ..port import const

# The beat is read in cells, each 4.4% longer than the last: 6 ms after the QRS, and 34 ms at the
# end of the average beat. Stretching a T wave then only moves it along the cells.
CELLS = const(40)
GRID_ORIGIN = const(74)  # the frame from which the cells' edges grow in proportion
GRID_FIRST = const(72)  # frames from there to the first edge
GRID_GROWTH_Q11 = const(90)
CLEARANCE = const(12)  # frames before the next QRS from which the lead is held
SPARE_CELLS = const(1)  # are run after the one in which that frame lies
SIZE_SKIP_DIVISOR = const(8)  # this share of the cycle before that does not count towards its size
LEAST_CELLS = const(7)  # that do count; with fewer there is no room for a T wave

LEAST_SIZE_UV = const(8)  # added to a lead's size, which is its mean absolute deviation
HALF_SIZE_UV = const(48)  # a lead of this size counts half among the leads,
NOISE_COST = const(4)  # and so does one of this many times its noise
INPUT_LIMIT = const(8)  # times the size

# Each cell is told how far it lies from four landmarks, in these units of frames, up to a limit.
BAZETT_FRAMES = const(80)  # the first is the usual QT, √(80 × cycle): Bazett's law at 400 ms
BAZETT_CYCLE = const(750)  # slower rates lengthen it no more
USUAL_QT_UNITS = const(3)  # in the usual QT
P_BEFORE = const(60)  # the second is this long before the next QRS, where its P wave is
ST_AFTER = const(60)  # the third is this long after J
FIXED_QT = const(200)  # the fourth is this long after the QRS onset
LANDMARK_UNIT = const(80)
LANDMARK_LIMIT = const(2)

# Each layer is a convolution along the cells: (inputs, taps, cells between taps, outputs, fold).
# `fold` multiplies a negative output: −1 takes the magnitude, 0 rectifies, and 1 leaves it.
# The `convolve` kernel limits a layer's size.
LAYERS = (
    # One lead's features. The magnitude makes them the same for a wave of either sign.
    (1, 7, 1, 16, -1),
    (16, 1, 1, 8, 0),
    # The whole beat, from the landmarks and the weighted mean of the leads' features.
    (4, 1, 1, 16, 1),
    (8, 3, 1, 16, 0),
    (16, 3, 2, 16, 0),
    (16, 3, 4, 16, 0),
    (16, 3, 8, 16, 0),
    (16, 3, 1, 16, 0),
    (16, 1, 1, 8, 1),  # its outputs
    (16, 1, 1, 8, 1),  # its context, which each lead's next layer adds to
    # One lead, from its own features.
    (8, 3, 1, 8, 0),
    (8, 3, 2, 8, 0),
    (8, 3, 4, 8, 0),
    (8, 1, 1, 8, 1),  # its outputs
)
TERMS = const(4)  # inputs that are the same in every cell: 1, strength, noisiness, P removed
LANDMARK_LAYER = const(2)
WHOLE_OUTPUT_LAYER = const(8)
CONTEXT_LAYER = const(9)
FEATURES = const(8)
WIDEST = const(16)

# In the uncertainty, another wave that might be the T wave counts as no further off than this. Odds
# of a tenth for it then give 30 ms, however far away it is.
FARTHEST = const(48)
