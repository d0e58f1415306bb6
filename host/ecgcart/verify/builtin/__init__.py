"""The set that is verified when no recording is given. `make coverage` shows what it reaches."""

from collections.abc import Callable
from functools import partial

from ...recording import Recording
from ..drills import ComplexDrill, CourseDrill, PeakDrill, ShapeDrill
from ..trial import RecordingTrial, Trial
from . import complexes, courses, peaks, recordings, scenes, shapes

PEAK_DRILLS = 2
SHAPE_DRILLS = 24
COMPLEX_DRILLS = 8
COURSE_DRILLS = 80
TREND_PCT = 50  # slow backends play this much of the first recording, so that they draw a trend


def _scene(number: int) -> Trial:
    return RecordingTrial(scenes.scene(number))


def _recording(make: Callable[[], Recording]) -> RecordingTrial:
    return RecordingTrial(make())


def _peaks(number: int) -> Trial:
    return PeakDrill(f"peaks-{number}", peaks.drill(number))


def _shapes(number: int) -> Trial:
    return ShapeDrill(f"shapes-{number}", *shapes.drill(number))


def _complexes(number: int) -> Trial:
    return ComplexDrill(f"complexes-{number}", *complexes.drill(number))


def _course(number: int) -> Trial:
    return CourseDrill(f"course-{number}", *courses.drill(number), turn=number)


def others(batch: int) -> list[Callable[[], Trial]]:
    """The scenes and the drills. Each batch has its own seeds, and `verify` runs batch 0."""
    kinds = (
        (_scene, len(scenes.SCENES)),
        (_shapes, SHAPE_DRILLS),
        (_complexes, COMPLEX_DRILLS),
        (_peaks, PEAK_DRILLS),
        (_course, COURSE_DRILLS),
    )
    return [partial(make, batch * count + k) for make, count in kinds for k in range(count)]


# Seeds of later batches on which `make mutants` found faults that batch 0 misses.
PICKED = {
    _shapes: (24, 25, 28, 32, 33, 35, 36, 47),
    _peaks: (3,),
    _course: (93, 108, 121, 129, 132, 135, 156),
}

RECORDINGS = [partial(_recording, make) for make in recordings.ALL]  # slow backends play these
TRIALS: list[Callable[[], Trial]] = [*RECORDINGS, *others(0)]
TRIALS += [partial(make, seed) for make, seeds in PICKED.items() for seed in seeds]
