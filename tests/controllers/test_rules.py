from pathlib import Path

import pytest

import heattwin

EXAMPLE = Path(__file__).parents[2] / "examples" / "cheap_hours.py"
THESIS_DAY = {"demand.power_kw": 2, "circuit.design_supply_c": 28, "dhw": None}


def run(strategy, settings, days=4):
    result = heattwin.run("house-ammonia", strategy, days=days, settings=settings)
    rows = result.timeseries[96:].copy()
    local = rows.time.dt.tz_convert("Europe/Oslo").dt
    rows["hour"], rows["weekday"] = local.hour + local.minute / 60, local.day_of_week
    return result.summary, rows


def test_schedule_rests_through_peaks_that_the_buffer_can_carry():
    """2 kW for 2.5 h is 5 kWh; the buffer holds 9."""
    summary, rows = run("schedule", THESIS_DAY)
    assert rows.speed[rows.price > 0.03].mean() < 0.01
    assert summary["unmet_kwh"] == summary["backup_kwh"] == 0


def test_schedule_without_setback_takes_nothing_from_the_room():
    stored, plain = (run(name, {})[0] for name in ("schedule", "frequency"))
    assert stored["mean_room_c"] == pytest.approx(plain["mean_room_c"], abs=0.05)
    assert stored["cost"] < plain["cost"]


def test_the_setback_cools_the_house_on_working_days_only_and_counts_as_discomfort():
    summary, rows = run("schedule", {"controller.schedule.setback": True}, days=5)
    away = rows[rows.hour.between(8, 13)]
    assert away.space_heat_kw[away.weekday < 5].max() == 0
    assert away.space_heat_kw[away.weekday >= 5].mean() > 1
    assert summary["discomfort_kh"] > 0


@pytest.mark.parametrize("plant", [{}, THESIS_DAY | {"controller.frequency.offset_k": 2}])
def test_price_is_the_scenarios_frequency_control_on_a_flat_price(plant):
    settings = {"tariff.preset": "flat", **plant}
    ruled, plain = (run(name, settings)[0] for name in ("price", "frequency"))
    assert ruled["cost"] == plain["cost"]
    assert ruled["controller_summary"]["normal_h"] == pytest.approx(96)


def test_price_takes_all_four_states_and_blocks_for_two_hours_at_most():
    bands = [
        {"per_kwh": 0.2, "start": "16:00", "end": "19:00"},
        {"per_kwh": -0.05, "start": "01:00", "end": "06:00"},
        {"per_kwh": -0.03, "start": "02:00", "end": "04:00"},
    ]
    summary, rows = run("price", {"tariff.flat_per_kwh": 0.1, "tariff.bands": bands})
    hours = {"blocked_h": 2, "normal_h": 17, "recommended_h": 3, "forced_h": 2}
    assert summary["controller_summary"] == pytest.approx({s: 4 * h for s, h in hours.items()})
    assert rows.speed[rows.hour.between(16.25, 17.75)].max() == 0
    assert summary["discomfort_kh"] == summary["unmet_kwh"] == 0


@pytest.mark.parametrize("strategy", ["price", "schedule"])
def test_a_rule_neither_trips_the_machine_nor_switches_its_speed_to_and_fro(strategy):
    settings = {"demand.power_kw": 5, "demand.base_kw": 1, "simulation.record_s": 60}
    shift = {"demand.shift_start": "06:00", "demand.shift_end": "20:00"}
    summary, rows = run(strategy, settings | shift, days=2)
    change = rows.speed.diff()
    assert (change * change.shift() < -0.01).sum() < 5
    assert summary["limit_stops"] == {}


def test_a_rule_fills_a_layered_buffer_before_a_peak():
    """Its temperature cannot be raised: the hybrid gives 80 °C at any speed."""
    rows = heattwin.run("process-hybrid", "schedule", days=2).timeseries.set_index("time")
    assert rows.buffer_middle_c["2025-01-02T04:45Z"] > 78  # The shift is about to begin.


def test_the_example_is_short_and_moves_heat_out_of_the_peaks():
    assert len(EXAMPLE.read_text().splitlines()) < 30
    swinging, still = (
        run(f"{EXAMPLE}:CheapHours", {"controller.CheapHours.swing_k": swing_k})[0]
        for swing_k in (0.5, 0)
    )
    assert swinging["cost"] < still["cost"]
    assert swinging["discomfort_kh"] == 0
