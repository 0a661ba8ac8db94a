"""The speed of `mpc`, or with `--prices` the savings of all strategies on your files.

python benchmarks/strategies.py
python benchmarks/strategies.py --prices FILE [--area AREA] [--weather FILE] [--scenario NAME]
"""

import argparse
import sys
import time
from typing import Any

from yardstick import bare_simpy_year_s

import heattwin
from heattwin.simulate import prepare, simulate

MOST_SIMPY_YEARS = 150
_STRATEGIES = ("frequency", "onoff", "schedule", "price", "mpc", "oracle")
_ROOM_TOLERANCE_K = 0.005
_MOST_TRIES = 12
_COLUMNS = {
    "Cost": "{cost:,.1f}",
    "Saving %": "{saving:.1f}",
    "kWh": "{electricity_kwh:,.0f}",
    "Backup kWh": "{backup_kwh:,.0f}",
    "Room °C": "{mean_room_c:.2f}",
    "Discomfort K·h": "{discomfort_kh:.1f}",
    "Unmet kWh": "{unmet_kwh:.1f}",
    "Starts": "{starts:,}",
    "Peak kW": "{peak_kw:.1f}",
}

Summary = dict[str, Any]
Settings = dict[str, object]


def speed() -> float:
    """A year of `mpc` on the house, over the bare SimPy year; both in CPU time."""
    heattwin.run("house-ammonia", "mpc", days=1)  # Compiles what is not cached yet.
    setup, controller = prepare("house-ammonia", {"controller.name": "mpc"})
    before_s, began = bare_simpy_year_s(), time.process_time()
    simulate(setup, controller)
    year_s = time.process_time() - began
    ratio = year_s / min(before_s, bare_simpy_year_s())
    print(f"A year of mpc: {year_s:.1f} s, {ratio:.0f} bare years (at most {MOST_SIMPY_YEARS})")
    return ratio


def savings(scenario: str, settings: Settings) -> None:
    """Print a house's figures under each strategy in Markdown, and split the saving of `mpc`."""
    setup, _ = prepare(scenario, settings)
    if (house := setup.spec.building) is None:
        sys.exit(f"{scenario} has no building; use `heattwin compare` for it")

    def run(strategy: str, given: Settings, setpoint_c: float = house.setpoint_c) -> Summary:
        room = {"building.setpoint_c": setpoint_c, "building.initial_c": house.initial_c}
        summary = heattwin.run(scenario, strategy, settings=given | room).summary
        return summary | {"setpoint_c": setpoint_c}

    def as_warm_as(other: Summary, given: Settings, matched: Summary) -> Summary:
        for _ in range(_MOST_TRIES):
            if abs(error_k := other["mean_room_c"] - matched["mean_room_c"]) <= _ROOM_TOLERANCE_K:
                return matched
            matched = run("frequency", given, matched["setpoint_c"] + error_k)
        sys.exit(f"no setpoint gives frequency a mean room of {other['mean_room_c']:.2f} °C")

    def coolest(strategy: str, usual: Summary) -> Summary:
        for tenths in range(1, round(10 * (house.setpoint_c - house.comfort_min_c))):
            cooler = run(strategy, settings, house.comfort_min_c + tenths / 10)
            if cooler["discomfort_kh"] <= usual["discomfort_kh"]:
                return cooler
        return usual

    print("| Run | " + " | ".join(_COLUMNS) + " |\n|---" + "|--:" * len(_COLUMNS) + "|")
    runs: dict[str, Summary] = {}
    for name in _STRATEGIES:
        runs[name] = run(name, settings)
        _print_row(f"`{name}`", runs[name], runs["frequency"])
    base, mpc = runs["frequency"], runs["mpc"]
    matched = as_warm_as(mpc, settings, base)
    _print_row("`frequency` as warm as `mpc`: set to {setpoint_c:.2f} °C", matched, base)
    for name in ("frequency", "price"):
        label = f"`{name}` as cool as the band allows: {{setpoint_c:.1f}} °C"
        _print_row(label, coolest(name, runs[name]), base)

    flat: Settings = {key: value for key, value in settings.items() if "prices." not in key} | {
        "tariff.flat_per_kwh": float(setup.inputs.profiles.price.mean()),
        "tariff.currency": base["currency"],
        "simulation.start": setup.inputs.tariff.local_s[0].astype("datetime64[s]").item().date(),
        "simulation.days": base["days"],
    }
    flat_base, flat_mpc = run("frequency", flat), run("mpc", flat)
    flat_matched = as_warm_as(flat_mpc, flat, flat_base)
    _print_row("Flat price: `frequency`", flat_base, flat_base)
    _print_row("Flat price: `mpc`", flat_mpc, flat_base)
    _print_row("Flat price: `frequency` as warm as `mpc`", flat_matched, flat_base)

    total, cooler = _saving(mpc, base), _saving(matched, base)
    efficiency = _saving(flat_mpc, flat_base) - _saving(flat_matched, flat_base)
    print(
        f"\nCosts are in {base['currency']}. mpc gains "
        f"{100 * total / _saving(runs['oracle'], base):.0f} % of what oracle gains, with "
        f"{mpc['controller_summary']['fallbacks']} fallbacks. Of its {total:.1f} %, a cooler house "
        f"is {cooler:.1f}, efficiency {efficiency:.1f} and price shifting "
        f"{total - cooler - efficiency:.1f}."
    )


def _saving(summary: Summary, base: Summary) -> float:
    return float(100 * (1 - summary["cost"] / base["cost"]))


def _print_row(label: str, summary: Summary, base: Summary) -> None:
    row = f"| {label} | " + " | ".join(_COLUMNS.values()) + " |"
    print(row.format(saving=_saving(summary, base), **summary), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="house-ammonia")
    for flag in ("--prices", "--area", "--weather"):
        parser.add_argument(flag)
    asked = parser.parse_args()
    if asked.prices is None:
        sys.exit(speed() > MOST_SIMPY_YEARS)
    keys = {"prices.file": asked.prices, "prices.area": asked.area, "weather.file": asked.weather}
    try:
        savings(asked.scenario, {key: value for key, value in keys.items() if value})
    except heattwin.InputError as error:
        sys.exit(str(error))
