"""Formats a verification report as text, as JSON and as JUnit XML."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any
from xml.etree import ElementTree

from ..escaping import printable
from .budgets import END_TO_END
from .checks import BACKENDS, BASELINE, HEADROOM, STAGE_BY_STAGE, Check, Report

FORMAT = 1
MOST_LINES = 20  # of one check, without --verbose
JUNIT_START = b'<testsuites name="ecgcart verify"'
TITLES = {
    BACKENDS: "Backends, bit for bit",
    STAGE_BY_STAGE: "Fixed against float, each stage on the core's own input",
    END_TO_END: "Fixed against float, end to end",
    HEADROOM: "Headroom: the largest intermediate in each kernel, and in each stage's decisions",
    BASELINE: "Baseline",
}


def as_dict(report: Report) -> dict[str, Any]:
    evidence = report.evidence
    return {
        "format": FORMAT,
        "passed": report.passed,
        "first_failed_stage": report.first_stage,
        "recordings": evidence.recordings,
        "duration_s": evidence.seconds,
        "drills": evidence.drills,
        "slow_backends_s": evidence.slow_seconds,
        "profiles": list(report.plan.profiles),
        "backends": list(report.plan.backends),
        "checks": [asdict(check) for check in report.checks],
        "saturations": [
            {"stage": stage, "what": what, "recording": name, "times": times}
            for (stage, what, name), times in evidence.saturations.items()
        ],
    }


def as_junit(report: Report) -> bytes:
    root = ElementTree.Element("testsuites", _counts("ecgcart verify", report.checks))
    for group, checks in _groups(report):
        suite = ElementTree.SubElement(root, "testsuite", _counts(group, checks))
        for check in checks:
            case = ElementTree.SubElement(suite, "testcase", classname=group, name=_title(check))
            cells = ", ".join(f"{name} {cell}" for name, cell in _cells(check).items() if cell)
            lines = "\n".join(map(printable, check.disagreements))
            if check.empty:
                ElementTree.SubElement(case, "skipped", message="nothing to compare")
            elif check.passed:
                ElementTree.SubElement(case, "system-out").text = f"{cells}\n{lines}"
            else:
                ElementTree.SubElement(case, "failure", message=cells).text = lines
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8"))


def as_text(report: Report, verbose: bool = False) -> str:
    """The disagreements come first, so that the tables and the outcome stay on the screen."""
    parts = [part for check in report.checks for part in _listings(check, verbose)]
    for group, checks in _groups(report):
        shown = _tightest(checks) if group == HEADROOM else checks
        if rows := [_cells(check) for check in shown if verbose or not check.passed]:
            parts.append("\n".join([TITLES[group], *_table(rows)]))
    if verbose or (report.evidence.saturations and not report.plan.built_in):
        parts.append("\n".join(_saturations(report)))
    return "\n\n".join([*parts, "\n".join([*_remarks(report), _outcome(report)])])


def _listings(check: Check, verbose: bool) -> Iterator[str]:
    outcome = "within the limit" if check.passed else "FAILED"
    for title, lines in (outcome, check.disagreements), ("near ties", check.near_ties * verbose):
        shown = [f"  {printable(line)}" for line in (lines if verbose else lines[:MOST_LINES])]
        if len(shown) < len(lines):
            shown.append(f"  and {len(lines) - len(shown):,} more, which --verbose lists")
        if shown:
            yield "\n".join([f"{check.group}: {_title(check)} ({title})", *shown])


def _remarks(report: Report) -> Iterator[str]:
    """What a pass does not cover."""
    ties, following = (
        sum(check.figures.get(kind, 0) for check in report.checks)
        for kind in ("near_ties", "following")
    )
    if ties or following:
        yield f"Counted apart: {ties:,} near ties, and {following:,} values that follow from them."
    if slow := report.evidence.slow_seconds:
        seconds = min(slow.values())
        share = f"{100 * seconds / report.evidence.seconds:.0f}% of the signal"
        yield f"The slow backends ({', '.join(slow)}) played {seconds / 60:.1f} minutes, {share}."
    if newer := max(check.figures.get("newer", 0) for check in report.checks):
        yield f"The baseline is older than {newer} of the built-in recordings, and leaves them out."
    if empty := [_title(check) for check in report.checks if check.empty]:
        yield textwrap.fill(f"Nothing to compare in: {'; '.join(empty)}.", 100)


def _groups(report: Report) -> Iterator[tuple[str, list[Check]]]:
    for group in TITLES:
        if checks := [check for check in report.checks if check.group == group]:
            yield group, checks


def _counts(name: str, checks: Sequence[Check]) -> dict[str, str]:
    failures = sum(not check.passed for check in checks)
    return {"name": name, "tests": str(len(checks)), "failures": str(failures)}


def _title(check: Check) -> str:
    stage = f"{check.stage}: " if check.group == STAGE_BY_STAGE else ""
    return stage + check.name + (f", {check.profile}" if check.profile else "")


def _tightest(checks: Sequence[Check]) -> Iterator[Check]:
    seen = set()
    for check in checks:
        kernel = check.name.startswith("kernels/")
        if kernel or not check.passed or check.stage not in seen:
            yield check
        if not kernel:
            seen.add(check.stage)


def _cells(check: Check) -> dict[str, str]:
    figures = check.figures
    cells = {"stage": check.stage if check.group != END_TO_END else ""}
    cells |= {"check": check.name, "profile": check.profile}
    if "count" in figures:
        cells |= _agreement_cells(figures)
    elif "largest" in figures:
        cells["largest"] = f"{figures['largest']:,}"
        cells["limit"] = f"2^{figures['limit'].bit_length()}"
        cells["spare bits"] = f"{figures['spare_bits']:.1f}"
    else:
        cells |= {name: f"{value:,}" for name, value in figures.items()}
    return cells | {"result": "empty" if check.empty else "ok" if check.passed else "FAILED"}


def _agreement_cells(figures: dict[str, Any]) -> dict[str, str]:
    def shown(name: str, form: str = ".3g") -> str:
        return "" if figures.get(name) is None else format(figures[name], form)

    share = f"{int(figures['share'] * 10000 + 1e-6) / 100:g}%"  # never rounded up to its limit
    return {
        "unit": figures.get("unit", ""),
        "SNR dB": shown("snr_db", ".0f"),
        "RMS": shown("rms", ".2g"),
        "budget": shown("most_rms"),
        "worst": shown("worst"),
        "within": shown("within"),
        "values": shown("count", ","),
        "out": shown("misses", ","),
        "ties": shown("near_ties", ","),
        "follow": shown("following", ","),
        "agree": share if figures["count"] else "",
        "needs": f"{figures['least_share'] * 100:g}%",
    }


def _table(rows: Sequence[dict[str, str]]) -> Iterator[str]:
    blank = {name: "" for row in sorted(rows, key=len, reverse=True) for name in row}
    rows = [blank | row for row in rows]
    names = [name for name in blank if any(row[name] for row in rows)]
    widths = {name: max(len(name), *(len(row[name]) for row in rows)) for name in names}
    words = ("stage", "check", "profile", "unit", "result")
    for row in [dict(zip(names, names, strict=True)), *rows]:
        cells = ((str.ljust if it in words else str.rjust)(row[it], widths[it]) for it in names)
        yield "  " + "  ".join(cells).rstrip()


def _saturations(report: Report) -> Iterator[str]:
    saturations = report.evidence.saturations
    yield "Saturation:" if saturations else "Saturation: none seen."
    for (stage, what, name), times in saturations.items():
        yield f"  {name}, stage {stage}: {what}, {times:,} times"
    if "python" not in report.plan.backends:
        yield "The kernels were not metered: that takes the python backend."


def _outcome(report: Report) -> str:
    evidence = report.evidence
    failed = sum(not check.passed for check in report.checks)
    count = len(evidence.recordings)
    extent = f"{count} recording{'s' * (count != 1)}, {evidence.seconds / 60:.1f} minutes"
    extent += f", and {evidence.drills} drills" if evidence.drills else ""
    if not failed:
        made = sum(not check.empty for check in report.checks)
        return f"PASSED all {made} checks ({extent})."
    first = f" The first stage to fail is: {report.first_stage}." if report.first_stage else ""
    return f"FAILED {failed} of {len(report.checks)} checks ({extent}).{first}"
