"""Several runs' summaries against the first: savings, what they were bought with, and a table."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from heattwin.results.rows import Summary, bill_label, duration, energy_digits

Runs: TypeAlias = Mapping[str, Summary]

_LEAST_SHOWN = 0.1
"""Smaller differences in kelvin-hours or kWh vanish in the table's rounding."""
_LEAST_SHARE = 0.02
_COOLER_K = 0.2
_SHARE_OF_SAVING = 0.1


def savings_percent(runs: Runs) -> dict[str, float | None]:
    """None where either run stopped early, or the first cost nothing."""
    first = next(iter(runs.values()))
    return {
        name: 100 * (first["cost"] - run["cost"]) / abs(first["cost"])
        if first["cost"] and "error" not in first and "error" not in run
        else None
        for name, run in runs.items()
    }


def warnings_of(runs: Runs) -> list[str]:
    """What makes a saving less than it seems; then the runs' own warnings, each once."""
    warnings = [
        f"{name} stopped after {duration(run['days'])}, so it cannot be compared"
        for name, run in runs.items()
        if "error" in run and len(runs) > 1
    ]
    finished = {name: run for name, run in runs.items() if "error" not in run}
    for name in list(finished)[1:]:
        cheaper, dearer = sorted((next(iter(finished)), name), key=lambda each: runs[each]["cost"])
        if runs[cheaper]["cost"] < runs[dearer]["cost"] and (
            catches := ", and ".join(_catches(runs[cheaper], runs[dearer]))
        ):
            warnings.append(f"{cheaper} is cheaper than {dearer}, but {catches}")
    for warning in dict.fromkeys(each for run in runs.values() for each in run["warnings"]):
        names = [name for name, run in runs.items() if warning in run["warnings"]]
        plain = len(names) == len(runs) or warning.startswith(f"{names[0]} ")
        warnings.append(warning if plain else f"{', '.join(names)}: {warning}")
    return warnings


def comfort_given_up(cheaper: Summary, dearer: Summary) -> Iterator[str]:
    """In words, each way in which the cheaper run served its load worse."""
    if worse := [
        f"{what} {cheaper[key]:,.1f} against {dearer[key]:,.1f} {unit}"
        for key, what, unit in (
            ("discomfort_kh", "discomfort", "K h"),
            ("unmet_kwh", "unmet heat", "kWh"),
        )
        if cheaper[key] - dearer[key] > max(_LEAST_SHOWN, _LEAST_SHARE * dearer[key])
    ]:
        yield f"it delivered less comfort ({', '.join(worse)})"
    rooms_c = cheaper["mean_room_c"], dearer["mean_room_c"]
    if None not in rooms_c and rooms_c[1] - rooms_c[0] > _COOLER_K:
        yield f"it kept the room cooler ({rooms_c[0]:.1f} against {rooms_c[1]:.1f} °C on average)"


def _catches(cheaper: Summary, dearer: Summary) -> Iterator[str]:
    yield from comfort_given_up(cheaper, dearer)
    saving = dearer["cost"] - cheaper["cost"]
    share = (_peak_charges(dearer) - _peak_charges(cheaper)) / saving
    if share > _SHARE_OF_SAVING and "other_load" not in cheaper["inputs"]:
        yield (
            f"{min(share, 1):.0%} of the saving is in peak charges, which may not fall where other "
            "loads share the meter (tariff.other_load)"
        )
    borrowed_kwh = _stored_kwh(dearer) - _stored_kwh(cheaper)
    worth = borrowed_kwh * dearer["cost"] / dearer["heat_kwh"] if dearer["heat_kwh"] else 0.0
    if borrowed_kwh > _LEAST_SHOWN and worth > _SHARE_OF_SAVING * saving:
        yield (
            f"it ended with {borrowed_kwh:,.1f} kWh less heat in store, worth about "
            f"{worth:,.2f} of the {saving:,.2f} {dearer['currency']} saved; a longer run is fairer"
        )


def _peak_charges(run: Summary) -> float:
    """With their share of the VAT."""
    bill = run["bill"]
    before_vat = run["cost"] - bill.get("vat", 0) - bill.get("fuel", 0)
    vat = bill.get("vat", 0) / before_vat if before_vat else 0.0
    return float((bill.get("peak", 0) + bill.get("capacity", 0)) * (1 + vat))


def _stored_kwh(run: Summary) -> float:
    return float(run["storage_change_kwh"] + run["building_storage_change_kwh"])


def table_rows(runs: Runs) -> list[list[str]]:
    """A label, a unit and a cell for each run. Rows that no run has a figure for are left out."""
    first, savings = next(iter(runs)), savings_percent(runs)
    money, energy = runs[first]["currency"], energy_digits(runs[first])
    columns = [
        {**run, **(run["economics"] or {}), "saving": savings[name], "stored": _stored_kwh(run)}
        | {f"bill.{item}": amount for item, amount in run["bill"].items()}
        | ({} if run["mean_room_c"] is not None else {"discomfort_kh": None})
        | ({} if any(each["fuel_kwh"] for each in runs.values()) else {"fuel_kwh": None})
        for name, run in runs.items()
    ]
    columns[0]["saving"], items = None, runs[first]["bill"]
    rows = [
        [label, unit, *(_cell(column.get(key), digits) for column in columns)]
        for label, unit, key, digits in (
            ("Cost", money, "cost", 2),
            *((bill_label(item), money, f"bill.{item}", 2) for item in items if len(items) > 1),
            (f"Saving against {first}", "%", "saving", 1),
            ("Electricity", "kWh", "electricity_kwh", energy),
            ("Fuel", "kWh", "fuel_kwh", energy),
            ("SPF", "", "spf", 2),
            ("Backup heat", "kWh", "backup_kwh", energy),
            ("Unmet heat", "kWh", "unmet_kwh", 1),
            ("Discomfort", "K h", "discomfort_kh", 1),
            ("Mean room temperature", "°C", "mean_room_c", 1),
            ("Compressor starts", "", "starts", 0),
            ("Peak power (15 min)", "kW", "peak_kw", 1),
            ("Change of stored heat", "kWh", "stored", 1),
            ("CO2", "kg", "co2_kg", 0),
            ("Annual cost, with capital", money, "annual_cost", 0),
            ("Pay-off", "years", "payoff_years", 1),
        )
    ]
    if any("error" in run for run in runs.values()):
        spans = [duration(run["days"]) if "error" in run else "" for run in runs.values()]
        rows.insert(0, ["STOPPED EARLY, after", "", *spans])
    return [row for row in rows if any(row[2:])]


def _cell(value: float | str | None, digits: int) -> str:
    return f"{value:z,.{digits}f}" if isinstance(value, int | float) else value or ""
