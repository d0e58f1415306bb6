"""Formats a verification report as text, as JSON and as JUnit XML."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any
from xml.etree import ElementTree

from ..escaping import printable
from .budgets import END_TO_END
from .checks import BACKENDS, BASELINE, HEADROOM, STAGE_BY_STAGE, Check, Report

FORMAT = 1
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
            if check.passed:
                ElementTree.SubElement(case, "system-out").text = f"{cells}\n{lines}"
            else:
                ElementTree.SubElement(case, "failure", message=cells).text = lines
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8"))


def as_text(report: Report) -> str:
    """The disagreements come first, so that the tables and the outcome stay on the screen."""
    parts = []
    for check in report.checks:
        if check.disagreements:
            outcome = "within the limit" if check.passed else "FAILED"
            lines = (f"  {printable(line)}" for line in check.disagreements)
            parts.append("\n".join([f"{check.group}: {_title(check)} ({outcome})", *lines]))
    for group, checks in _groups(report):
        shown = _tightest(checks) if group == HEADROOM else checks
        parts.append("\n".join([TITLES[group], *_table([_cells(check) for check in shown])]))
        if group == HEADROOM:
            parts.append("\n".join(_saturations(report)))
    return "\n\n".join([*parts, _outcome(report)])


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
    return cells | {"result": "ok" if check.passed else "FAILED"}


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
        "agree": share,
        "needs": f"{figures['least_share'] * 100:g}%",
    }


def _table(rows: Sequence[dict[str, str]]) -> Iterator[str]:
    names = [name for name in rows[0] if any(row[name] for row in rows)]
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
    if not failed:
        return f"PASSED all {len(report.checks)} checks ({extent})."
    first = f" The first stage to fail is: {report.first_stage}." if report.first_stage else ""
    return f"FAILED {failed} of {len(report.checks)} checks ({extent}).{first}"
