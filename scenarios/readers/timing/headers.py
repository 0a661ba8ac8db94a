"""The headers that name a time or a part of one."""

import re

from scenarios.readers.clocks import OFFSET_HEADER
from scenarios.readers.table import Table

PARTS = {
    "year": r"^(year|yyyy|yr|jahr|år|vuosi)$",
    "month": r"^(month|mo|monat|måned|månad|kuukausi)$",
    "day": r"^(day|dy|dd|tag|dag|päivä)$",
    "hour": r"^(hours?|hr|hh|he|stunde|timme|heure|uur|tunti|hora|ora|godzina|hodina)\b"
    r"(?! of (the )?year)|^(delivery[ _]?hour|hour_?(ending|beginning|of_?day)|lieferstunde)$",
    "minute": r"^(minutes?|min|minutt|minut)\b",
}
TIME = r"time|date|zeit|datum|\btid|stamp|epoch|unix|^(t|ts|dt|index|step|start|end|sec\w*)\b"
PERIOD = (
    r"^((settlement|trading|delivery)[ _]?)?"
    r"(period[aeo]?|interval|quarter([ _-]?hour)?|viertelstunde|kwartier|kvarter|cuarto)"
    r"( ?[(\[](?!.*(wh?|\bl|m3|m³|\bl/\w+)[)\]]).*)?$"  # With a unit of amounts, it holds values.
)
OF_THE_RECORD = r"publi|updat|modif|fetch|retriev"
_END = (
    r"(?<!week)(end(s|ing|e)?|until|bis|slutt?)(\b|_|at$|time|date)"
    r"|(\b|_)(fin\b|end(zeit|datum)|slutt?(tid|dat)|eind(e|tijd|datum)|loppu)"
    r"|(\b|_)(to|tot|till?|he)$"
)
_END_WORD = rf"(?<![^\W_])(hour|interval{{1,2}}|perioden?|stunden)?(?:{_END})"
"""In a remark, "ascending" and "backend" say nothing of an end."""
_START = r"start|begin|\b(from|von|fra)\b"


def calendar_columns(table: Table) -> set[int]:
    """Columns of numbers that are named as times or row numbers, and so are never values."""
    counters = "stamp|epoch|unix|^index$|^unnamed: 0$"
    patterns = (*PARTS.values(), PERIOD, OFFSET_HEADER, counters)
    return {index for pattern in patterns for index in table.find(pattern, "number")}


def is_end(table: Table, index: int) -> bool:
    """Whether the header says that its times end their intervals, in its name or in brackets."""
    name, *brackets = re.split(r"\s*[(\[]", table.header[index].lower())
    remarks = [text for text in brackets if not re.search(rf"{_START}|\d", text)]
    return bool(re.search(_END, name)) or any(re.search(_END_WORD, text) for text in remarks)
