"""The troubles that a scene can pass through."""

from dataclasses import replace

import numpy as np

from ecgcore.layout import FS_HZ, LANES
from ecgcore.params.beats import LEAST_BEATS

from .hearts import Dice, Heart, spread, wave

LONGEST_S = 400


class Scene:
    """A signal that is written beat by beat. Each public method adds one passage."""

    def __init__(self, dice: Dice, rr_ms: float) -> None:
        self._dice = dice
        self._rr_ms = rr_ms
        self._heart = Heart.drawn(dice, rr_ms)
        self._ectopic = self._wide()
        self.uv = np.zeros((LONGEST_S * FS_HZ, LANES))
        self.ms = dice.uniform(-40, 300)

    def _wide(self) -> Heart:
        heart = Heart.drawn(self._dice, self._rr_ms)
        return replace(heart, r_uv=-heart.s_uv, s_uv=-heart.r_uv, p_uv=0 * heart.p_uv, qrs_ms=150)

    def _frames(self, start_ms: float, length_ms: float) -> slice:
        return slice(max(int(start_ms / 2), 0), max(int((start_ms + length_ms) / 2), 0))

    def _put(self, heart: Heart, at_ms: float) -> None:
        frames = self._frames(at_ms - 300, 1100)
        self.uv[frames] += heart.uv(2.0 * np.arange(frames.start, frames.stop) - at_ms)

    def _beat(self, heart: Heart | None = None, until_next: float = 1) -> None:
        self._put(heart or self._heart, self.ms)
        self.ms += self._rr_ms * until_next * self._dice.normal(1, 0.015)

    def _blip(self, at_ms: float, size_uv: float, width_ms: float) -> None:
        frames = self._frames(at_ms, width_ms + 4)
        shape = wave(2.0 * np.arange(frames.start, frames.stop) - at_ms, 0, width_ms / 2, width_ms)
        self.uv[frames] += size_uv * np.outer(shape, self._dice.normal(0, 1, LANES))

    def steady(self, beats: int = 8) -> None:
        for _ in range(beats):
            self._beat()

    def ectopy(self) -> None:
        """Early beats of the usual shape and of two others, alone and in pairs."""
        for heart in self._dice.permutation(
            np.array([None, None, self._ectopic, self._wide()] * 2)
        ):
            early = self._dice.uniform(0.45, 0.95)
            self.steady(int(self._dice.integers(3)))
            self._beat(until_next=early)
            self._beat(heart, self._dice.choice([1, 2 - early, early]))

    def fibrillation(self) -> None:
        for _ in range(28):
            self._beat(replace(self._heart, p_uv=np.zeros(LANES)), self._dice.uniform(0.5, 1.6))

    def block(self) -> None:
        """A wide QRS comes and goes, and then stays."""
        wide = self._wide()
        for k in range(36):
            self._beat(wide if self._dice.random() < 0.3 + k / 20 else None)
        self._heart = wide

    def hasty(self) -> None:
        """The first interval that can be judged is a short one. It opens a scene."""
        self.steady(LEAST_BEATS)
        self._beat(until_next=0.6)

    def switching(self) -> None:
        """One narrow shape gives way to another, at any point of an epoch."""
        for _ in range(5):
            self.steady(int(self._dice.integers(14, 22)))
            heart = self._heart
            self._heart = replace(heart, r_uv=-heart.r_uv, s_uv=-heart.s_uv)

    def intruders(self) -> None:
        """Artefacts as large as beats come midway between them, in steady muscle noise."""
        start_ms = self.ms
        for _ in range(24):
            if self._dice.random() < 0.4:
                self._blip(self.ms + 0.55 * self._rr_ms, spread(self._dice, 600, 1500), 50)
            self._beat()
        frames = self._frames(start_ms, self.ms - start_ms)
        self.uv[frames] += self._dice.normal(0, 50, self.uv[frames].shape)

    def pauses(self) -> None:
        """Some have P waves, as in heart block."""
        p_alone = replace(self._heart.scaled(0), p_uv=self._heart.p_uv)
        for pause_ms in self._dice.permutation([1400, 2100, 2600, 2950, 3100, 5000, 10_400]):
            if self._dice.random() < 0.5:
                self._put(p_alone, self.ms + self._rr_ms)
            self._beat(until_next=pause_ms / self._rr_ms)
            self.steady(int(self._dice.integers(1, 4)))

    def standstill(self) -> None:
        """For a whole epoch there is no beat."""
        self.ms += 20_000
        self.steady(2)

    def small_beats(self) -> None:
        for _ in range(24):
            small = self._dice.random() < 0.4
            self._beat(self._heart.scaled(spread(self._dice, 0.08, 0.8) if small else 1))

    def fading(self) -> None:
        """The signal shrinks until it is lost, and comes back larger."""
        for gain in 0.1, 0.1, 0.03, 0.012, 2.5:
            for _ in range(5):
                self._beat(self._heart.scaled(gain))

    def tall_t(self) -> None:
        heart, dice = self._heart, self._dice
        for _ in range(26):
            t_uv = heart.r_uv * spread(dice, 0.3, 2.5)
            qt_ms = heart.qt_ms * dice.uniform(0.8, 1.5)
            self._beat(replace(heart, t_uv=t_uv, qt_ms=qt_ms, t_width_ms=spread(dice, 60, 220)))

    def blips(self) -> None:
        """Artefacts of any size and sharpness, anywhere in the cycle."""
        dice = self._dice
        for _ in range(30):
            for _ in range(dice.integers(3)):
                at_ms = self.ms + dice.uniform(0, self._rr_ms)
                self._blip(at_ms, spread(dice, 200, 1800), spread(dice, 20, 160))
            self._beat()

    def hidden(self) -> None:
        """Artefacts so near a beat that the two give one peak, in a rhythm that wavers."""
        dice = self._dice
        for _ in range(16):
            self._beat(until_next=dice.uniform(0.92, 1.08))
            self._blip(self.ms + dice.choice([-1, 1]) * dice.uniform(70, 250), 3500, 40)
            self._beat()

    def p_waves(self) -> None:
        """The ventricles stop."""
        for _ in range(round(22_000 / self._rr_ms)):
            self._beat(replace(self._heart.scaled(0), p_uv=np.full(LANES, 220)))

    def noise(self) -> None:
        """Bursts of muscle noise with artefacts in them, in some lanes or in all."""
        dice = self._dice
        for size_uv in dice.permutation([40, 80, 130, 200, 300]):
            frames = self._frames(self.ms, 5 * self._rr_ms)
            sizes = size_uv * np.maximum(dice.random(LANES) < 0.7, dice.random() < 0.5)
            self.uv[frames] += dice.normal(0, sizes, self.uv[frames].shape)
            for _ in range(5):
                self._blip(self.ms + dice.uniform(0.3, 0.7) * self._rr_ms, 3 * size_uv + 300, 50)
                self._beat(self._wide() if dice.random() < 0.15 else None)

    def lost_leads(self) -> None:
        """Lanes drop out for a frame or for seconds, go flat, and jump."""
        dice = self._dice
        start_ms = self.ms
        self.steady(30)
        for length_ms in spread(dice, 2, 2500, 14):
            frames = self._frames(dice.uniform(start_ms, self.ms - length_ms), length_ms)
            lanes = np.maximum(dice.random(LANES) < 0.4, dice.random() < 0.3)
            self.uv[frames, lanes] = dice.choice([np.nan, np.nan, np.nan, 0, 40_000])

    def strips(self) -> None:
        """The leads take turns, as on a printed ECG, and then all are there. It opens a scene."""
        self.steady(round(32_000 / self._rr_ms))
        turns = ((0, 1400, [2]), (1400, 7000, [6]), (8500, 2500, [0, 1]), (7000, 1500, [6]))
        shown = np.zeros(self.uv.shape, bool)
        for start_ms, length_ms, lanes in (*turns, (11_000, 8000, [6]), (19_000, 60_000, ...)):
            shown[self._frames(start_ms, length_ms), lanes] = True
        self.uv[~shown] = np.nan

    def dead_lane(self) -> None:
        start_ms = self.ms
        self.steady(round(13_000 / self._rr_ms))
        self.uv[self._frames(start_ms, self.ms - start_ms), 1] = np.nan

    def racing(self) -> None:
        """The rate climbs until P falls on T, and drops back at once."""
        heart = self._heart
        for rr_ms in np.linspace(self._rr_ms, 290, 40):
            shrink = (rr_ms / self._rr_ms) ** 0.42
            quick = replace(heart, qt_ms=heart.qt_ms * shrink, t_width_ms=heart.t_width_ms * shrink)
            self._beat(quick, rr_ms / self._rr_ms)

    def wide_runs(self) -> None:
        """Short and long, slow and fast, with now and then a usual beat or another shape."""
        dice = self._dice
        for beats in 2, 3, 5, 9, 60:
            rr_ms = dice.uniform(330, 420 if beats > 9 else 680)
            for _ in range(beats):
                other = self._heart if dice.random() < 0.5 else self._wide()
                self._beat(other if dice.random() < 0.08 else self._ectopic, rr_ms / self._rr_ms)
            self.steady(4)

    def footsteps(self) -> None:
        """A swing that nearly keeps time with the beat, and dies away."""
        frames = self._frames(self.ms, 30_000)
        self.steady(round(30_000 / self._rr_ms))
        ms = 2.0 * np.arange(frames.stop - frames.start)[:, None]
        swing = np.sin(2 * np.pi * ms / (self._rr_ms * self._dice.uniform(1.06, 1.25, LANES)))
        self.uv[frames] += swing * self._dice.uniform(70, 160, LANES) * (1 - ms / 45_000)

    def paced(self) -> None:
        for _ in range(14):
            self._blip(self.ms - self._dice.uniform(200, 320), spread(self._dice, 500, 2500), 8)
            self._beat(replace(self._ectopic, spike_uv=2500))

    def huge(self) -> None:
        """T waves of up to 30 mV."""
        heart = self._heart
        for _ in range(6):
            self._beat(replace(heart, t_uv=heart.t_uv * self._dice.uniform(1, 60), t_width_ms=300))

    def towering(self) -> None:
        """Every R wave is beyond the range of the average beat."""
        self._heart = replace(self._heart, r_uv=np.full(LANES, 9000))
        self.steady()
