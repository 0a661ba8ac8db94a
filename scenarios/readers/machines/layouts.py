"""Finding the figures of a datasheet, in the layouts that makers use.

In columns: a row for each source temperature or point, with the sink in a column of its own, in the
headers ("Heat W35"), in a title or in the file's name. In rows: a row for each quantity, with a
point such as A7/W35 in its name or above it. In blocks: a titled matrix for each quantity.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from scenarios.readers.machines.labels import (
    QUANTITIES,
    Level,
    Point,
    is_sink,
    level_in,
    marked_sink_c,
    meaning_of,
    medium_in,
    point_in,
    power_unit_in,
    sink_c_in,
    speed_in,
    temperature_c,
    titled_sink_c,
)
from scenarios.readers.machines.sheet import Sheet, words_of
from scenarios.readers.request import quoted
from scenarios.readers.spelling import role_of

_MOST_HEADER_ROWS, _MOST_GROUP_ROWS = 3, 2


class Figure(NamedTuple):
    """One cell. Its `amount` is NaN or 0 where the machine cannot run."""

    point: Point
    speed: float | None
    level: Level | None
    quantity: str
    amount: float
    unit: str | None
    sheet: Sheet
    row: int


def figures_of(sheet: Sheet) -> list[Figure]:
    for row, labels in enumerate(sheet.text):
        meanings = set(map(meaning_of, labels))
        # Split at its spaces, a sentence about heat and power would pass for a header.
        if "heat" in meanings and meanings & {"power", "cop"} and sheet.cells.separator != " ":
            return list(_in_columns(sheet, row))
        if len(meanings & set(QUANTITIES)) > 1 and meanings & {"source", "temperature"}:
            return list(_in_columns(sheet, row))
    if sheet.cells.separator != " " and (figures := list(_in_rows(sheet))):
        return figures
    if figures := list(_in_blocks(sheet)):
        return figures
    raise sheet.request.error(
        "it has no header that names the heat and the power or COP; "
        "name the columns as in: source_in_c, sink_out_c, heat_kw, power_kw"
    )


def _figure(sheet: Sheet, row: int, column: int, point: Point, label: str) -> Figure:
    quantity, amount = meaning_of(label) or "", sheet.number(row, column)
    unit = power_unit_in(label)
    return Figure(point, speed_in(label), level_in(label), quantity, amount, unit, sheet, row)


def _temperature_c(sheet: Sheet, row: int, column: int, label: str = "") -> float | None:
    number = float(sheet.numbers[row, column])
    return temperature_c(sheet.text[row][column], None if math.isnan(number) else number, label)


def _axis_c(sheet: Sheet, row: int, column: int, label: str) -> float:
    if (found := _temperature_c(sheet, row, column, label)) is None:
        cell = quoted(sheet.text[row][column])
        raise sheet.error(row, f"{cell} under {quoted(label)} is not a temperature")
    return found


def _joined(rows: list[list[str]]) -> list[str]:
    """Each column's label, from some rows of headings."""
    labels = [""] * len(rows[0])
    for index, cells in enumerate(rows):
        merged = ""  # A cell that spans several columns stands in the first of them.
        for column, cell in enumerate(cells):
            spans = any(lower[column] for lower in rows[index + 1 :])
            merged = cell or (merged if spans else "")
            labels[column] = f"{labels[column]} {merged}".strip()
    return labels


def _in_columns(sheet: Sheet, header: int) -> Iterator[Figure]:
    labels, first = _headers(sheet, header)
    titles_c = {
        row: found
        for row, cells in enumerate(sheet.text)
        if sum(map(bool, cells)) == 1 and (row < header or row >= first)
        if (found := titled_sink_c("".join(cells)))
    }
    rows = [
        row
        for row in range(first, len(sheet.text))
        if any(sheet.text[row]) and not sheet.text[row][0].startswith("#")
        if row not in titles_c and sheet.text[row] not in sheet.text[header:first]
    ]
    while rows and all(map(math.isnan, sheet.numbers[rows[-1]])):  # Footnotes.
        rows.pop()
    if not rows:
        raise sheet.error(header, "no rows of numbers follow this header")
    columns = [column for column, label in enumerate(labels) if meaning_of(label) in QUANTITIES]
    axes = _axes(sheet, header, labels, rows)
    if not axes.keys() & {"source", "point"} and not any(point_in(labels[c]) for c in columns):
        raise sheet.error(
            header,
            "no column is the source's inlet temperature; name it source_in_c, or give the points "
            "as in A7/W35",
        )

    def point_at(row: int, column: int) -> Point:
        if "source" in axes:
            name, at = labels[axes["source"]], _merged_row(sheet, rows, row, axes["source"])
            medium = medium_in(sheet.text[at][axes["source"]]) or medium_in(name)
            return Point(_axis_c(sheet, at, axes["source"], name), sink_c(row, column), medium)
        label = labels[column]
        if "point" in axes:
            label = sheet.text[_merged_row(sheet, rows, row, axes["point"])][axes["point"]]
        if (point := point_in(label)) is None:
            raise sheet.error(row, f"{quoted(label)} has no point such as A7/W35")
        return point

    def sink_c(row: int, column: int) -> float:
        if (axis := axes.get("sink")) is not None:
            return _axis_c(sheet, _merged_row(sheet, rows, row, axis), axis, labels[axis])
        if found := sink_c_in(labels[column]) or marked_sink_c(sheet.request.path.stem):
            return found
        if above := [title for title in titles_c if title < row]:
            return titles_c[above[-1]]
        raise sheet.error(
            header,
            f"nothing gives the flow temperature of {quoted(labels[column])}; add a column "
            "sink_out_c, or write it as W35 in the header or in the file's name",
        )

    for row in rows:
        for column in columns:
            point = point_at(row, column)
            if point.is_cooling and "source" not in axes:
                continue
            figure = _figure(sheet, row, column, point, labels[column])
            if (axis := axes.get("speed")) is not None:
                speed = speed_in(sheet.text[row][axis]) or sheet.number(row, axis)
                figure = figure._replace(speed=speed)
            if (axis := axes.get("level")) is not None:
                cell = sheet.text[_merged_row(sheet, rows, row, axis)][axis]
                figure = figure._replace(level=level_in(cell))
            yield figure


def _merged_row(sheet: Sheet, rows: list[int], row: int, column: int) -> int:
    """A cell that spans several rows, at the table's left, stands in the first of them."""
    if any(sheet.text[row][: column + 1]):
        return row
    return max((above for above in rows if above < row and sheet.text[above][column]), default=row)


def _headers(sheet: Sheet, row: int) -> tuple[list[str], int]:
    """Each column's header, with the groups above it and its units below; the first row of data."""
    text, first, end = sheet.text, row, row + 1
    left = next(column for column, cells in enumerate(zip(*text[row:], strict=True)) if any(cells))
    while end < min(row + _MOST_HEADER_ROWS, len(text)):
        name = text[end][left]
        is_named = name and (point_in(name) or not meaning_of(name)) and any(sheet.numbers[end] > 0)
        if is_named or _temperature_c(sheet, end, left) is not None:
            break
        end += 1
    # What stands alone above the first column is a title, and no group.
    for above in reversed(text[max(row - _MOST_GROUP_ROWS, 0) : row]):
        if not any(map(is_sink, above[left + 1 :])) and not _has_levels(above):
            break
        first -= 1
    return _joined([cells for cells in text[first:end] if any(cells)]), end


def _has_levels(cells: list[str]) -> bool:
    return len({level_in(cell) for cell in cells} - {None}) > 1


def _axes(sheet: Sheet, header: int, labels: list[str], rows: list[int]) -> dict[str, int]:
    """The columns of source, sink and speed by their names; of points and levels by their cells."""
    axes: dict[str, int] = {}
    heats = [label for label in labels if meaning_of(label) == "heat"]
    for column, label in enumerate(labels):
        meaning = meaning_of(label)
        cells = [cell for row in rows if (cell := sheet.text[row][column])]
        if meaning in QUANTITIES:
            continue
        if any(map(point_in, cells)):
            axes.setdefault("point", column)
        elif _has_levels(cells) and all(map(level_in, cells)):
            axes.setdefault("level", column)
        elif meaning == "speed" and level_in(label) and _has_levels(heats):
            continue  # What each level is in Hz differs from point to point.
        elif meaning in ("source", "sink", "speed", "temperature"):
            other = axes.setdefault(meaning, column)
            if other != column:
                raise sheet.error(
                    header,
                    f"{quoted(labels[other])} and {quoted(label)} could both be the {meaning}; "
                    "name the columns source_in_c, sink_out_c and speed, and remove the others",
                )
    # A bare "T_out" is whichever the others are not.
    if (bare := axes.pop("temperature", None)) is not None:
        if "source" not in axes:
            axes["source"] = bare
        elif re.search(r"out\b", words_of(labels[bare])):
            axes.setdefault("sink", bare)
    if "point" in axes and not {"source", "sink"} <= axes.keys():
        axes.pop("source", None)
    return axes


def _in_rows(sheet: Sheet) -> Iterator[Figure]:
    """Rows that name no quantity, or that have no point, are passed over."""
    headings: list[list[str]] = []
    names, section, in_heading = [""] * len(sheet.text[0]), "", False
    for row, cells in enumerate(sheet.text):
        if not any(cells) or cells[0].startswith("#"):
            continue
        # What begins with a digit is meant as a figure, and is refused if it is none.
        columns = [column for column, cell in enumerate(cells) if re.match(r"[-.,]?\d", cell)]
        if not columns:
            section = "".join(cells) if sum(map(bool, cells)) == 1 else section
            if any(map(point_in, cells[1:])) or (in_heading and _has_levels(cells)):
                headings, in_heading = [*headings, cells] if in_heading else [cells], True
            continue
        in_heading = False
        # A name that spans several rows stands in the first of them.
        left = next(column for column, cell in enumerate(cells) if cell)
        names[left:] = [cell if role_of(cell) == "text" else "" for cell in cells[left:]]
        above = _joined(headings) if headings else [""] * len(cells)
        name = " ".join(each for at, each in enumerate(names) if at not in columns).strip()
        if meaning_of(name) not in QUANTITIES:
            continue
        for column in sorted({*columns, *(at for at, text in enumerate(above) if point_in(text))}):
            point = point_in(name) or point_in(above[column]) or point_in(section)
            if point is None and headings:
                raise sheet.error(row, f"column {column + 1} has no point such as A7/W35 above it")
            if point and not point.is_cooling:
                figure = _figure(sheet, row, column, point, name)
                yield figure._replace(level=figure.level or level_in(above[column]))


def _in_blocks(sheet: Sheet) -> Iterator[Figure]:
    """Matrices under titles."""
    blocks: list[tuple[str, list[int]]] = []
    for row, cells in enumerate(sheet.text):
        filled = [column for column, cell in enumerate(cells) if cell]
        if not filled or cells[0].startswith("#"):
            continue
        words = [cells[c] for c in filled if _temperature_c(sheet, row, c) is None]
        if any(role_of(word) == "text" for word in words):
            has_axis = len(filled) > 1 and len(words) == 1 and sheet.cells.separator != " "
            title = " ".join(words if has_axis else cells).strip()
            if _block_quantity(title):
                blocks.append((title, []))
            elif blocks and blocks[-1][1] and any(sheet.numbers[row] > 0):
                raise sheet.error(row, f"{quoted(words[0])} is not a number")
            elif blocks and blocks[-1][1]:
                blocks.append(("", []))  # A block of something else, or a footnote.
            if not has_axis:
                continue
        if blocks:
            blocks[-1][1].append(row)
    for title, rows in blocks:
        if (quantity := _block_quantity(title)) and len(rows) > 1:
            yield from _block(sheet, title, quantity, rows)


def _block_quantity(title: str) -> str | None:
    name = re.split(r"[@,;:]|\b(?:at|vs|against)\b", title)[0]
    return meaning if (meaning := meaning_of(name)) in QUANTITIES else None


def _block(sheet: Sheet, title: str, quantity: str, rows: list[int]) -> Iterator[Figure]:
    """The sink is the axis with the warmer temperatures."""
    top, *below = rows
    left = next(column for column, cell in enumerate(sheet.text[below[0]]) if cell)
    down = {row: _axis_c(sheet, row, left, title) for row in below}
    across = {
        column: _axis_c(sheet, top, column, title)
        for column, cell in enumerate(sheet.text[top])
        if cell and column > left
    }
    if not across:
        raise sheet.error(top, f"a row of temperatures must follow the title {quoted(title)}")
    sink_is_down = sum(down.values()) / len(down) > sum(across.values()) / len(across)
    if re.search(r"\bW ?\d\d\b", title) and not point_in(title):
        raise sheet.error(
            top,
            f"{quoted(title)} is at one flow temperature, but a matrix must have the source's "
            "temperatures one way and the sink's the other; for speeds, use a column speed",
        )
    for row, row_c in down.items():
        for column, column_c in across.items():
            if sink_is_down:
                point = Point(column_c, row_c, medium_in(sheet.text[top][column]))
            else:
                point = Point(row_c, column_c, medium_in(sheet.text[row][left]))
            yield _figure(sheet, row, column, point, title)._replace(quantity=quantity)
