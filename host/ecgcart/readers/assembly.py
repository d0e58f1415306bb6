"""Builds a Recording from what a reader found and the user's options. Nothing is guessed."""

import math

import numpy as np

from ..errors import InputError
from ..recording import Recording, Signal
from . import limits
from .choosing import UnnamedLeadsError, choose
from .leads import Lead
from .options import Options
from .source import SAME_RATE, Channel, Source
from .units import uv_per


def assemble(name: str, source: Source, options: Options) -> Recording:
    limits.check_samples(max((c.samples for c in source.channels if c.role == "signal"), default=0))
    limits.check_channels(len(source.channels))
    notes = list(source.warnings)
    leads = _leads_if_all_is_known(source.channels, options, notes)
    indices = list(leads)
    channels = [source.channels[index] for index in indices]
    fs_hz = _rate_hz(channels[0], options, notes)
    samples = max(channel.samples for channel in channels)
    limits.check_duration(samples / fs_hz)
    zero = np.array([channel.zero for channel in channels])
    scale = _uv_per_count(channels, options, notes) * [lead.sign for lead in leads.values()]
    shifted, scaled = zero.any(), (scale != 1).any()

    def read(start: int, stop: int) -> Signal:
        stop = min(stop, samples)
        if start >= stop:
            return np.empty((0, len(indices)))
        values = source.read(indices, start, stop)
        with np.errstate(over="ignore"):
            if shifted:
                values -= zero
            if scaled:
                values *= scale
        return values

    names = [lead.name for lead in leads.values()]
    rails_uv = {}
    for lead, channel, uv_per_count in zip(names, channels, scale, strict=True):
        if channel.rails:
            low, high = sorted(
                float((rail - channel.zero) * uv_per_count) for rail in channel.rails
            )
            rails_uv[lead] = (low, high)
    return Recording(name, fs_hz, names, samples, read, sorted(source.markers), notes, rails_uv)


def _leads_if_all_is_known(
    channels: list[Channel], options: Options, notes: list[str]
) -> dict[int, Lead]:
    """Raises one error that names everything missing."""
    leads, missing = {}, []
    try:
        leads = choose(channels, options.leads, notes)
    except UnnamedLeadsError as error:
        missing.append(str(error))
    wanted = [channels[index] for index in leads] or [c for c in channels if c.role == "signal"]
    if options.fs_hz is None and wanted[0].fs_hz is None:
        missing.append("the sampling rate (--fs HZ)")
    if not (options.units or options.gain or all(uv_per(channel.unit) for channel in wanted)):
        missing.append("the unit of voltage (--units uV, mV or V; or --gain, in µV a count)")
    if missing:
        raise InputError(f"does not state {', nor '.join(missing)}")
    return leads


def _rate_hz(channel: Channel, options: Options, notes: list[str]) -> float:
    fs_hz = options.fs_hz or channel.fs_hz or 0.0
    if channel.fs_hz and not math.isclose(fs_hz, channel.fs_hz, rel_tol=SAME_RATE):
        notes.append(f"--fs {fs_hz:g} overrides the file's {channel.fs_hz:g} Hz")
    limits.check_rate(fs_hz)
    return float(fs_hz)


def _uv_per_count(channels: list[Channel], options: Options, notes: list[str]) -> Signal:
    given_uv = uv_per(options.units or "")
    if options.gain:
        return np.full(len(channels), options.gain * (given_uv or 1.0))
    if any(channel.uncalibrated for channel in channels):
        notes.append("the file states no gain, so amplitudes are a convention; --gain gives it")
    stated = {channel.unit for channel in channels if uv_per(channel.unit) not in (None, given_uv)}
    if given_uv and stated:
        notes.append(f"--units {options.units} overrides the file's {', '.join(sorted(stated))}")
    scale = np.array([c.scale * (given_uv or uv_per(c.unit) or 0.0) for c in channels])
    if not (np.isfinite(scale).all() and scale.all()):
        bad = next(c for c, uv in zip(channels, scale, strict=True) if not 0 < abs(uv) < math.inf)
        raise InputError(
            f"states a gain or range of zero or none for {bad.label[:32] or 'a lead'}; give --gain,"
            " in µV a count"
        )
    return scale
