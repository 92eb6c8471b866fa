"""Writes tables as Markdown and charts as SVG."""
import pathlib
from typing import Any, Iterable, Sequence

import matplotlib.figure

matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "rdfcache", "font.size": 9,
                            "axes.spines.top": False, "axes.spines.right": False})


def panels(count: int) -> Any:
    return matplotlib.figure.Figure((4.5 * count, 3.2), layout="constrained").subplots(
        1, count, sharey=True)


def save(axes: Any, path: pathlib.Path) -> None:
    axes[0].figure.savefig(path, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    print(f"The chart is {path}\n")


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(heads), "|".join(["---"] + ["--:"] * (len(heads) - 1)),
             *map(" | ".join, rows)]
    text = f"{title}\n\n" + "".join(f"|{line}|\n" if line.startswith("---") else f"| {line} |\n"
                                    for line in lines)
    print(text, flush=True)
    return text + "\n"
