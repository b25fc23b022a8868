"""The two figures as a workbook's own charts, drawn from hidden sheets of data."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spectrum_planner.sheets.figures import Figures
from spectrum_planner.sheets.tables import Row, Table, level

_LEVELS, _NODES, _EDGES = "Figure levels", "Figure nodes", "Figure edges"
_EDGES_DRAWN = 10_000  # a series has at most 32,000 points, and an edge takes three


def figure_tables(figures: Figures) -> tuple[Table, ...]:
    levels = (
        Row((rank, level(limit), *((None, level(dbm)) if over else (level(dbm), None))), False)
        for rank, (limit, dbm, over) in enumerate(
            zip(figures.threshold_dbm, figures.interference_dbm, figures.over, strict=True), 1
        )
    )
    nodes = (Row(tuple(point), False) for point in figures.positions.round(4).tolist())
    return (
        Table(_LEVELS, ("rank", "Threshold", "Within threshold", "Over threshold"), levels),
        Table(_NODES, ("x", "y"), nodes),
        Table(_EDGES, ("x", "y"), _edge_rows(figures)),
    )


def _edge_rows(figures: Figures) -> Iterator[Row]:
    for ends in figures.positions[figures.edges[:_EDGES_DRAWN]].round(4).tolist():
        for point in (*ends, (None, None)):  # a gap lifts the pen
            yield Row(tuple(point), False)


def add_charts(book: Any, sheet: Any, figures: Figures) -> None:
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    for column, chart in ((0, _levels_chart(book, figures)), (10, _graph_chart(book, figures))):
        chart.set_size({"width": 630, "height": 630})
        chart.show_hidden_data()
        sheet.insert_chart(0, column, chart)


def _series(sheet: str, rows: int, column: int) -> dict[str, Any]:
    return {
        "name": [sheet, 0, column],
        "categories": [sheet, 1, 0, rows, 0],
        "values": [sheet, 1, column, rows, column],
    }


def _marker(shape: str, size: int, fill: str, border: str) -> dict[str, Any]:
    marker = {"type": shape, "size": size, "fill": {"color": fill}, "border": {"color": border}}
    return {"marker": marker}


def _title(text: str) -> dict[str, Any]:
    return {"name": text, "name_font": {"size": 12}}


def _levels_chart(book: Any, figures: Figures) -> Any:
    chart = book.add_chart({"type": "scatter"})
    radios = len(figures.over)
    chart.add_series(_series(_LEVELS, radios, 1) | _marker("short_dash", 4, "#cf2e24", "#cf2e24"))
    chart.add_series(_series(_LEVELS, radios, 2) | _marker("circle", 3, "#14355c", "#14355c"))
    chart.add_series(_series(_LEVELS, radios, 3) | _marker("triangle", 7, "#cf2e24", "#000000"))
    chart.set_title(_title(f"Interference against threshold, step {figures.step}"))
    silent = int(np.isinf(figures.interference_dbm).sum())
    name = f"Radios, by threshold ({silent:,} receive nothing)"
    chart.set_x_axis({"name": name, "label_position": "low", "min": 0, "max": radios + 1})
    grid = {"visible": True, "line": {"color": "#e3e7ec"}}
    chart.set_y_axis({"name": "dBm", "crossing": "min", "major_gridlines": grid})
    chart.set_legend({"position": "bottom"})
    return chart


def _graph_chart(book: Any, figures: Figures) -> Any:
    chart = book.add_chart({"type": "scatter"})
    if edges := min(len(figures.edges), _EDGES_DRAWN):
        line = {"line": {"color": "#e3e7ec", "width": 0.25}, "marker": {"type": "none"}}
        chart.add_series(_series(_EDGES, 3 * edges, 1) | line)
    # The zero-width space keeps a channel named like a formula from being taken for one.
    names = [{"value": f"\u200b{channel or '–'}"} for channel in figures.channels]
    labels = {"value": True, "position": "center", "font": {"size": 7}, "custom": names}
    size = int(np.clip(200 / np.sqrt(len(names)), 4, 24))
    nodes = _series(_NODES, len(names), 1) | _marker("circle", size, "#a9c6ec", "#14355c")
    chart.add_series(nodes | {"data_labels": labels})
    shown = f" ({edges:,} of {len(figures.edges):,} edges)" if edges < len(figures.edges) else ""
    chart.set_title(_title(f"Interference graph with channels, step {figures.step}{shown}"))
    axis = {"visible": False, "min": -1.05, "max": 1.05, "major_gridlines": {"visible": False}}
    chart.set_x_axis(axis)
    chart.set_y_axis(axis)
    chart.set_legend({"none": True})
    return chart
