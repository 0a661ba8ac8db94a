"""A titled matrix of source against sink for each quantity and speed."""

import re
from collections.abc import Iterator

from scenarios.readers.machines.labels import QUANTITIES, Point, meaning_of, medium_in, point_in
from scenarios.readers.machines.layouts.figure import Figure, axis_c, figure_at, temperature_at
from scenarios.readers.machines.sheet import Sheet
from scenarios.readers.request import quoted
from scenarios.readers.spelling import role_of


def in_blocks(sheet: Sheet) -> Iterator[Figure]:
    blocks: list[tuple[str, list[int]]] = []
    for row, cells in enumerate(sheet.text):
        filled = [column for column, cell in enumerate(cells) if cell]
        if not filled or cells[0].startswith("#"):
            continue
        words = [cells[c] for c in filled if temperature_at(sheet, row, c) is None]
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
    down = {row: axis_c(sheet, row, left, title) for row in below}
    across = {
        column: axis_c(sheet, top, column, title)
        for column, cell in enumerate(sheet.text[top])
        if cell and column > left
    }
    # Modelica's tables have a 0 in the corner; any other number there begins a row of figures.
    if not across or temperature_at(sheet, top, left):
        raise sheet.error(
            top, f"a row of temperatures, such as ,35,45,55, must follow the title {quoted(title)}"
        )
    sink_is_down = sum(down.values()) / len(down) > sum(across.values()) / len(across)
    if re.search(r"\bW ?\d\d\b", title) and not point_in(title):
        raise sheet.error(
            top,
            f"{quoted(title)} is at one flow temperature, but a matrix must have the source's "
            "temperatures one way and the sink's the other; for speeds, use a column speed",
        )
    for row, row_c in down.items():
        for column, column_c in across.items():
            source_c, sink_c = (column_c, row_c) if sink_is_down else (row_c, column_c)
            source = sheet.text[top][column] if sink_is_down else sheet.text[row][left]
            point = Point(source_c, sink_c, medium_in(source) or medium_in(sheet.text[top][left]))
            yield figure_at(sheet, row, column, point, title)._replace(quantity=quantity)
