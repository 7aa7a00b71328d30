"""Results as Markdown."""

from .bench import Result
from .threadproof import PHASES


def _markdown(rows: list[dict[str, str]]) -> str:
    """Has the columns that some row fills."""
    titles = [title for title in rows[0] if any(row[title] for row in rows)]
    widths = [max(len(title), *(len(row[title]) for row in rows)) for title in titles]
    lines = [titles, ["-" * width for width in widths], *([row[title] or "-" for title in titles] for row in rows)]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def _seconds(seconds: float) -> str:
    return f"{seconds:.3f}" if seconds < 1 else f"{seconds:.2f}" if seconds < 100 else f"{seconds:.0f}"


def _cells(result: Result) -> dict[str, str]:
    analysis, score, eva = result.analysis, result.score, result.eva
    false_alarms = score.false_alarms.total() if score else 0
    at_least = "> " if eva and eva.usage.timed_out else ""
    return {
        "Program": result.name + ("" if analysis.complete else " (INCOMPLETE)"),
        "Lines": f"{result.lines:,}",
        "Seconds": _seconds(analysis.usage.seconds),
        **{name.title(): _seconds(analysis.phases[name]) if name in analysis.phases else "" for name in PHASES},
        "Peak MB": f"{analysis.usage.peak_bytes / 1e6:,.0f}",
        "Rounds": str(analysis.rounds),
        "Partitions": str(analysis.partitions),
        "Precision": analysis.precision,
        "Findings": str(len(analysis.findings)),
        "Planted found": f"{score.planted - len(score.missed)}/{score.planted}" if score else "",
        "False alarms": str(false_alarms) if score else "",
        "Per 10,000 lines": f"{false_alarms * 10_000 / result.lines:.1f}" if score else "",
        "Eva seconds": at_least + _seconds(eva.usage.seconds) if eva else "",
        "Eva alarms": str(eva.alarms) if eva and eva.alarms is not None else "",
        "Times faster": f"{at_least}{eva.usage.seconds / analysis.usage.seconds:.1f}"
        if eva and analysis.complete
        else "",
    }


def benchmark_table(results: list[Result]) -> str:
    return _markdown([_cells(result) for result in results])


def false_alarm_table(results: list[Result]) -> str:
    rows = [
        {"Program": result.name, "Construct": construct, "Rule": rule, "False alarms": str(count)}
        for result in results
        if result.score
        for (construct, rule), count in result.score.false_alarms.most_common()
    ]
    return _markdown(rows) if rows else "No false alarms."
