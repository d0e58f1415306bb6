"""Whatever goes wrong, a sample is either right and in its place, or missing and counted."""

import random
from array import array

import pytest

from benches import bench, played, resting
from ecgboard import cadence, ring
from ecgboard.ads1298 import CHANNEL_OF_LANE
from ecgboard.board import TICKS_MASK
from ecgcart.board.faults import BoardError
from ecgcart.board.live import ELECTRODES
from ecgcart.simulator.model import rig
from ecgcart.simulator.targets import Step
from ecgcore.layout import LEAD_NAMES, NO_SAMPLE


def unpacked(codes):
    slots, state = bytearray(ring.RING_BYTES), array("i", [0] * ring.STATE_WORDS)
    state[ring.EXPECTED] = 1
    frame = b"\xc0\0\0" + b"".join(code.to_bytes(3, "big", signed=True) for code in codes)
    for _ in range(2):
        ring.put(slots, ring.claim(slots, state, 1), frame)
    block = array("i", [0] * 8)
    assert ring.take(slots, state, block, 0, CHANNEL_OF_LANE) == 1
    return [block[list(CHANNEL_OF_LANE).index(channel)] for channel in range(8)]


def test_codes_become_the_nearest_microvolt():
    chance = random.Random(1)
    edges = [0, -1, 10, 11, -10, -11, 0x7FFFFE, -0x7FFFFF]
    for codes in [
        edges,
        *([chance.randint(-0x7FFFFF, 0x7FFFFE) for _ in edges] for _ in range(200)),
    ]:
        exact = [code * 2.4e6 / 6 / (2**23 - 1) for code in codes]
        assert unpacked(codes) == pytest.approx(exact, abs=0.55)


def test_a_code_at_the_rail_is_no_sample():
    assert unpacked([0x7FFFFF, -0x800000] * 4) == [NO_SAMPLE] * 8


@pytest.mark.parametrize("period_us", [1900, 1990.5, 2000, 2011.3, 2100])
@pytest.mark.parametrize("seed", range(3))
def test_conversions_are_counted_through_jitter_hold_ups_and_the_clocks_wrap(period_us, seed):
    chance = random.Random(seed)
    state = cadence.new_state()
    cadence.restart(state)
    origin_us = TICKS_MASK - 3_000_000
    counted, free_us = -1, 0.0
    while counted < 6000:
        now_us = max((counted + 1) * period_us, free_us) + 20 + chance.uniform(0, 8)
        if counted > 500 and chance.random() < 0.05:
            now_us += chance.choice([300, 1500, 30_000]) * chance.random()
        result = cadence.conversions(state, (origin_us + int(now_us)) & TICKS_MASK)
        counted += result % cadence.TORN
        actual = int(now_us // period_us)
        if (now_us + 150) // period_us > actual:  # it lands during the read, and interrupts again
            now_us += 170
            result = cadence.conversions(state, (origin_us + int(now_us)) & TICKS_MASK)
            assert result >= cadence.TORN
            counted += result % cadence.TORN
            actual += 1
        assert counted == actual
        free_us = now_us + 150


@pytest.mark.parametrize(
    ("step", "lost", "counter"),
    [
        (Step(rig.SLIPPED_FRAMES, 3), 3, "bad_frames"),
        (Step(rig.LATE_INTERRUPT, 1500), 0, None),
        (Step(rig.LATE_INTERRUPT, 1900), 1, None),  # torn by the next conversion
        (Step(rig.LATE_INTERRUPT, 1990), 1, None),
        (Step(rig.LATE_INTERRUPT, 2100), 1, None),
        (Step(rig.LATE_INTERRUPT, 301_000), 150, None),
        (Step(rig.BUSY_LOOP, 4), 0, None),
        # The ring holds 255 frames, and one was in it already.
        (Step(rig.BUSY_LOOP, 12), 12 * 50 + 1 - 255, "overruns"),
    ],
)
def test_lost_frames_are_counted_gaps_and_time_stays_true(step, lost, counter):
    it = played(faults=[(4, step)])
    gaps = it.gaps()
    assert len(gaps) == resting().samples
    assert gaps.any(axis=1).sum() == gaps.all(axis=1).sum() == it.session.status.lost_frames == lost
    for name in ("bad_frames", "overruns"):
        assert getattr(it.session.status, name) == (lost if name == counter else 0)
    assert [f"lost {lost} frames" in text for text in it.session.warnings()] == [True] * bool(lost)


@pytest.mark.parametrize(
    ("electrode", "spared"),
    [
        ("RA", []),
        ("LA", ["II"]),
        ("LL", ["I"]),
        ("RL", []),
        *((name, [it for it in LEAD_NAMES[:8] if it != name]) for name in ("V1", "V2", "V6")),
    ],
)
def test_a_loose_electrode_silences_the_leads_that_need_it(electrode, spared):
    off = Step(rig.ELECTRODES_OFF, 1 << ELECTRODES.index(electrode))
    with bench(resting(4), faults=[(1, off), (3, Step(rig.ELECTRODES_OFF, 0))]) as it:
        it.board.most_steps = 1
        session = it.start().until(2).session
        assert session.electrodes_off == (electrode,)
        assert [LEAD_NAMES[k] for k in range(8) if not session.lanes_off >> k & 1] == spared
        gaps = it.finish().gaps()
    # A loose limb takes every lead, until the board has taken it out of the right-leg drive.
    settling = 0 if electrode.startswith("V") else 150
    assert list(gaps.sum(axis=0)) == [settling if it in spared else 1000 for it in LEAD_NAMES[:8]]
    assert session.electrodes_off == ()
    assert session.warnings() == [f"electrodes were off for some of the test: {electrode}"]


def test_the_limbs_leave_the_drive_while_one_is_loose_and_then_return():
    def loose(*names):
        return Step(rig.ELECTRODES_OFF, sum(1 << ELECTRODES.index(name) for name in names))

    faults = [
        (1, loose("LL", "V3")),
        (2, loose()),
        (2.5, loose("LA")),
        (3, loose()),
        (5, loose("RA")),
    ]
    with bench(resting(6), faults=faults) as it:
        it.board.most_steps = 1
        registers = it.run.__self__._rig.board.chip.registers
        it.start()
        seen = [
            (it.until(time_s).session.electrodes_off, registers[0x0D:0x0F].hex())
            for time_s in (0.8, 1.8, 2.8, 3.8, 4.8, 5.8)
        ]
        it.finish().gaps()
    closed, opened = "0602", "0000"
    assert seen == [
        ((), closed),
        (("LL", "V3"), opened),
        (("LA",), opened),
        ((), opened),
        ((), closed),
        (("RA",), opened),
    ]
    assert it.session.warnings() == ["electrodes were off for some of the test: RA, LA, LL, V3"]


def test_no_test_starts_on_a_chip_that_has_just_lost_its_registers():
    with bench() as it:
        it.session.greet()
        it.board.inject(Step(rig.BROWN_OUT))
        with pytest.raises(BoardError, match="sends no samples"):
            it.session.start(0, 1000, raw=False)


def test_a_chip_that_falls_silent_ends_the_test_with_a_verdict():
    it = played(faults=[(11, Step(rig.BROWN_OUT))])
    assert "sends no samples" in it.session.failure
    assert it.session.collector.summary.epochs == 2
    assert it.session.time_s == pytest.approx(11, abs=0.11)
    assert not it.gaps().any()


@pytest.mark.parametrize(("slow_us", "rate"), [(100, "476 Hz"), (-80, "521 Hz"), (10, None)])
def test_a_chip_with_a_poor_clock_loses_nothing_and_is_reported(slow_us, rate):
    it = played(resting(4), before=[Step(rig.SLOW_CLOCK, slow_us)])
    assert not it.gaps().any()
    assert [rate in text for text in it.session.warnings()] == [True] * bool(rate)
