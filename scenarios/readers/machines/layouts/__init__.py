"""Finding the figures of a datasheet, in the layouts that makers use."""

from scenarios.readers.machines.labels import QUANTITIES, meaning_of
from scenarios.readers.machines.layouts.blocks import in_blocks
from scenarios.readers.machines.layouts.columns import Columns
from scenarios.readers.machines.layouts.figure import Figure
from scenarios.readers.machines.layouts.rows import in_rows
from scenarios.readers.machines.sheet import Sheet
from twin.errors import InputError


def figures_of(sheet: Sheet) -> list[Figure]:
    # Split at its spaces, any sentence about heat and power would pass for a header.
    has_cells = sheet.cells.separator != " "
    for row, labels in enumerate(sheet.text):
        meanings = set(map(meaning_of, labels))
        has_heat_and_power = has_cells and "heat" in meanings and meanings & {"power", "cop"}
        has_source = meanings & {"source", "temperature"}
        if has_heat_and_power or (has_source and len(meanings & set(QUANTITIES)) > 1):
            return list(Columns(sheet, row).figures())
    figures = _in_blocks_or_rows(sheet) if has_cells else list(in_blocks(sheet))
    if not any(figure.quantity == "heat" for figure in figures):
        raise sheet.request.error(
            "it has no header that names the heat and the power or COP; "
            "name the columns as in: source_in_c, sink_out_c, heat_kw, power_kw"
        )
    return figures


def _in_blocks_or_rows(sheet: Sheet) -> list[Figure]:
    """Matrices go first, since a point such as A7/W35 may stand above them as a mere fact."""
    try:
        figures = list(in_blocks(sheet))
    except InputError:
        if figures := list(in_rows(sheet)):
            return figures
        raise
    return figures or list(in_rows(sheet))
