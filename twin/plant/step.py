"""One call from Python: advance the plant to the next event, meter it, and read its sensors."""

import math
from typing import Any

from twin.jit import kernel
from twin.maps.lookup import Record
from twin.plant import loads, meters
from twin.plant.heat_pump import run_heat_pump
from twin.plant.hot_water import advance_hot_water, set_dhw_valve
from twin.plant.layout import INSTANT_S
from twin.plant.tank import heat_top, layer_kj_k, lose_heat, pass_through, settle
from twin.profiles import INTERVAL_S
from twin.units import Floats

_MOST_DHW_RISE_K = 3.0


@kernel
def _run_backup(fixed: Record, now: Record, world: Record, step_s: float) -> None:
    most_kj = fixed.backup.heat_kw * step_s
    until_c = loads.backup_target_c(fixed, now, world)
    if not math.isnan(now.command.backup):
        most_kj, until_c = most_kj * now.command.backup, max(until_c, fixed.buffer.max_c)
    now.flow.backup_kw = heat_top(now.buffer_c, fixed.buffer, 1, most_kj, until_c) / step_s


@kernel
def _step(
    fixed: Record, now: Record, world: Record, table: Floats, axes: Floats, step_s: float
) -> None:
    flow, buffer = now.flow, fixed.buffer
    _run_backup(fixed, now, world, step_s)
    if fixed.has_building:
        load_kw_k = loads.heat_house(fixed, now, world, step_s)
    else:
        load_kw_k = loads.serve_demand(fixed, now, world)
    if fixed.has_dhw:
        set_dhw_valve(fixed.dhw, now)
    charge_kw_k = run_heat_pump(fixed, now, world, table, axes, step_s)

    if charge_kw_k > 0 or load_kw_k > 0:
        charge_c = now.buffer_c[buffer.layers - 1]
        if charge_kw_k > 0:
            charge_c += (flow.heat_pump_kw - flow.heat_pump_dhw_kw) / charge_kw_k
        layers_per_kw_k = step_s / layer_kj_k(buffer)
        down, up = charge_kw_k * layers_per_kw_k, load_kw_k * layers_per_kw_k
        pass_through(now.buffer_c, buffer.layers, down, charge_c, up, now.return_c)
        settle(now.buffer_c, buffer.layers)
    flow.tank_loss_kw = lose_heat(now.buffer_c, buffer, step_s) / step_s
    if fixed.has_dhw:
        advance_hot_water(fixed.dhw, now, world, step_s)
    loads.damp_outdoor(now, world.outdoor_c, step_s)
    loads.update_need(fixed, now)

    extras = fixed.auxiliaries
    flow.pumps_kw = flow.running * (extras.source_pump_kw + extras.sink_pump_kw)
    if flow.space_heat_kw > 0:
        flow.pumps_kw += extras.load_pump_kw
    flow.standby_kw = (1 - flow.running) * extras.standby_kw
    flow.power_kw = flow.compressor_kw + flow.pumps_kw + flow.standby_kw + flow.dhw_heater_kw
    if fixed.backup.electric:
        flow.power_kw += flow.backup_kw / fixed.backup.efficiency
    else:
        flow.fuel_kw = flow.backup_kw / fixed.backup.efficiency


@kernel
def _longest_step_s(fixed: Record, world: Record) -> float:
    """Short enough that no stream moves more than a layer, and no charge jumps a thermostat."""
    flow_kw_k = max(fixed.most_charge_flow_kw_k, loads.most_load_flow_kw_k(fixed, world))
    longest_s = min(fixed.step_s, layer_kj_k(fixed.buffer) / flow_kw_k)
    if fixed.has_dhw and fixed.most_dhw_kw > 0:
        tank_kj_k = layer_kj_k(fixed.dhw.tank) * fixed.dhw.tank.layers
        longest_s = min(longest_s, _MOST_DHW_RISE_K * tank_kj_k / fixed.most_dhw_kw)
    return float(longest_s)


@kernel
def advance(
    fixed_array: Record,
    now_array: Record,
    worlds: Record,
    series: Record,
    table: Floats,
    axes: Floats,
    speed: float,
    until_s: float,
) -> tuple[Any, ...]:
    """Step to `until_s` seconds after the start, never across a quarter hour or a recorded row."""
    fixed, now = fixed_array[0], now_array[0]
    now.command.speed = speed
    until_s = min(until_s, len(worlds) * INTERVAL_S)
    loads.update_need(fixed, now)
    while now.time_s < until_s - INSTANT_S:
        quarter = int((now.time_s + INSTANT_S) / INTERVAL_S)
        row = int((now.time_s + INSTANT_S) / fixed.record_s)
        world = worlds[quarter]
        span_s = min(until_s, (quarter + 1) * INTERVAL_S, (row + 1) * fixed.record_s) - now.time_s
        step_s = span_s / max(math.ceil(span_s / _longest_step_s(fixed, world) - 1e-6), 1)
        _step(fixed, now, world, table, axes, step_s)
        meters.meter(now, world, step_s)
        meters.record(fixed, now, world, series[min(row, len(series) - 1)], step_s)
        now.time_s += step_s
    quarter = min(int((now.time_s + INSTANT_S) / INTERVAL_S), len(worlds) - 1)
    return meters.sensors(fixed, now, worlds[quarter])
