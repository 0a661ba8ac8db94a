"""From a scenario to a plant."""

from dataclasses import dataclass

import numpy as np

from scenarios.inputs import Inputs, load_inputs
from scenarios.performance import performance_map
from scenarios.schema import plant as tables
from scenarios.schema.scenario import Scenario
from twin.control import PlantInfo
from twin.errors import SettingError
from twin.maps.performance import PerformanceMap
from twin.outlook import Outlook
from twin.plant import spec
from twin.plant.plant import Plant
from twin.plant.source import Source
from twin.progress import Progress, silent
from twin.units import HOUR_S, KWH_J, WATER_CP_J_KG_K

_MOST_ROWS = 6_000_000
_LEAST_TURNOVER_S = 30
"""A store that its flows turn over faster than this would need uselessly short steps."""


@dataclass(frozen=True)
class Setup:
    """A scenario with its files read and its map built. It pickles, and needs no disk after."""

    name: str
    scenario: Scenario
    inputs: Inputs
    performance: PerformanceMap
    spec: spec.PlantSpec
    source: Source
    money_rate: float
    """Converts the amounts of `[backup]` and `[economics]` into the bill's currency."""
    investment: float
    """In the bill's currency; 0 without `[economics]`."""
    warnings: tuple[str, ...]

    def plant(self) -> Plant:
        """A new plant at the start of the run."""
        clocks = self.scenario.simulation
        profiles = self.inputs.profiles
        return Plant(
            self.spec, self.performance, profiles, self.source, clocks.step_s, clocks.record_s
        )

    def outlook(self, plant: Plant, sees_future: bool = False) -> Outlook:
        published_at_s = self.inputs.tariff.structure.published_at_s
        kind, seed = self.scenario.forecast.kind, self.scenario.simulation.seed
        return Outlook(plant, published_at_s, kind, seed, sees_future)

    @property
    def fuel_per_kwh(self) -> float | None:
        """The price of the backup's gas in the bill's currency; None for an electric backup."""
        backup = self.scenario.backup
        return (backup.fuel_per_kwh or 0.0) * self.money_rate if backup.fuel == "gas" else None

    def info(self, period_s: float) -> PlantInfo:
        return PlantInfo(
            period_s=period_s,
            timezone=self.scenario.simulation.timezone,
            backup_fuel_per_kwh=self.fuel_per_kwh,
            performance=self.performance,
            tariff=self.inputs.tariff.structure,
            **vars(self.spec),
        )


def inputs_of(scenario: Scenario) -> Inputs:
    return load_inputs(
        scenario.simulation,
        scenario.prices,
        scenario.weather,
        scenario.demand,
        scenario.draws,
        scenario.tariff,
    )


def build(name: str, scenario: Scenario, progress: Progress = silent) -> Setup:
    """Read the inputs and get the map. Raises `SettingError` where the parts do not fit."""
    scenario.heat_pump.check_source(scenario.source.kind)
    scenario, warnings = _counted_once(scenario)
    inputs = inputs_of(scenario)
    duration_s = inputs.profiles.end_s - inputs.profiles.start_s
    if duration_s / scenario.simulation.record_s > _MOST_ROWS:
        raise SettingError(
            "simulation.record_s",
            f"is {scenario.simulation.record_s}; for a run this long it must be at least "
            f"{duration_s // _MOST_ROWS + 1}, or the time series would not fit in memory",
        )
    warnings += inputs.warnings
    money_rate, currency = 1.0, inputs.tariff.structure.currency
    if scenario.economics or scenario.backup.fuel == "gas":
        money_rate = scenario.money.rate_into(currency)
    if money_rate != 1:
        warnings.append(
            f"fuel and investments are converted at {money_rate:g} {currency} per "
            f"{scenario.money.currency} (money.exchange_rates)"
        )
    performance = performance_map(scenario.heat_pump, progress)
    parts = _plant_spec(scenario, performance)
    _check_stores(scenario, parts, performance)
    source = scenario.source.build(inputs.profiles)
    warnings += performance.notes
    investment = money_rate * _investment(scenario)
    return Setup(
        name, scenario, inputs, performance, parts, source, money_rate, investment, tuple(warnings)
    )


def _counted_once(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Drop the fan and the defrost loss of an air source where the machine's data hold them."""
    source, auxiliaries = scenario.source, scenario.auxiliaries
    if source.kind != "air" or not scenario.heat_pump.is_net:
        return scenario, []
    given = {
        "source.defrost_loss": source.defrost_loss,
        "auxiliaries.source_pump_kw": auxiliaries.source_pump_kw,
    }
    dropped = " and ".join(key for key, value in given.items() if value)
    parts = {
        "source": source.model_copy(update={"defrost_loss": 0.0}),
        "auxiliaries": auxiliaries.model_copy(update={"source_pump_kw": 0.0}),
    }
    notes = [
        f"the heat pump's data include its fan and defrosting, so this run leaves out {dropped}"
    ]
    return scenario.model_copy(update=parts), notes if dropped else []


def _investment(scenario: Scenario) -> float:
    if scenario.economics is None:
        return 0.0
    investment = scenario.economics.investment
    if investment is None and (investment := scenario.heat_pump.investment()) is None:
        raise SettingError("economics.investment", "is missing")
    return investment + scenario.economics.buffer_per_l * scenario.buffer.volume_l


def _plant_spec(scenario: Scenario, performance: PerformanceMap) -> spec.PlantSpec:
    speeds, circuit = performance.grid.speed, scenario.circuit
    buffer, backup = scenario.buffer, scenario.backup
    house = None if scenario.demand.given else scenario.building
    return spec.PlantSpec(
        protections=spec.Protections(speeds[0], speeds[-1], **dict(scenario.protections)),
        auxiliaries=spec.Auxiliaries(**dict(scenario.auxiliaries)),
        buffer=tank_spec(buffer, buffer.density_kg_m3 / 1e3 * buffer.cp_j_kg_k),
        backup=spec.Backup(backup.heat_kw, backup.efficiency, backup.fuel == "electricity"),
        circuit=spec.Circuit(
            design_supply_c=circuit.design_supply_c,
            design_outdoor_c=circuit.design_outdoor_c,
            mild_supply_c=circuit.mild_supply_c or circuit.design_supply_c,
            max_supply_c=circuit.max_supply_c or circuit.design_supply_c,
            spread_k=circuit.spread_k,
            tolerance_k=circuit.tolerance_k,
        ),
        dhw=_hot_water(scenario.dhw) if scenario.dhw else None,
        building=building_spec(house, circuit) if house else None,
    )


def tank_spec(table: tables.Tank, capacity_j_l_k: float) -> spec.Tank:
    return spec.Tank(
        capacity_kwh_k=table.volume_l * capacity_j_l_k / KWH_J,
        layers=table.layers,
        loss_kw_k=table.loss_w_k / 1e3,
        ambient_c=table.ambient_c,
        initial_c=table.initial_c,
        max_c=table.max_c,
    )


def _hot_water(table: tables.HotWater) -> spec.HotWater:
    shared = table.model_dump(exclude={"heated_by", *tables.Tank.model_fields})
    tank = tank_spec(table, WATER_CP_J_KG_K)
    return spec.HotWater(tank, diverting=table.heated_by == "diverting-valve", **shared)


def building_spec(table: tables.Building, circuit: tables.Circuit) -> spec.Building:
    """Size the envelope and the emitter so that the design point comes out."""
    load_kw, room_c = table.design_load_kw, table.design_room_c
    above_emitter_k = circuit.spread_k / table.emitter_effectiveness
    above_room_k = circuit.design_supply_c - above_emitter_k - room_c
    if above_room_k <= 0:
        raise SettingError(
            "circuit.design_supply_c",
            f"is {circuit.design_supply_c:g}; with this spread it must be above "
            f"{room_c + above_emitter_k:.1f} to heat a room at {room_c:g} °C",
        )
    sized = {"design_load_kw", "design_room_c", "emitter_effectiveness", "initial_c"}
    return spec.Building(
        loss_kw_k=load_kw / (room_c - circuit.design_outdoor_c),
        emitter_kw_k=load_kw / above_room_k,
        supply_kw_k=load_kw / above_emitter_k,
        flow_kw_k=load_kw / circuit.spread_k,
        initial_c=table.setpoint_c if table.initial_c is None else table.initial_c,
        **table.model_dump(exclude=sized),
    )


def _check_stores(scenario: Scenario, parts: spec.PlantSpec, performance: PerformanceMap) -> None:
    house_kw_k = parts.building.flow_kw_k if parts.building else 0.0
    flow_kw_k = max(float(np.max(performance.sink_flows_kw_k())), house_kw_k)
    cause = "this plant's flows"
    if scenario.building and house_kw_k == flow_kw_k:
        cause = (
            f"the flow that building.design_load_kw = {scenario.building.design_load_kw:g} takes"
        )
    for key, table, tank in (
        ("buffer", scenario.buffer, parts.buffer),
        ("dhw", scenario.dhw, parts.dhw and parts.dhw.tank),
    ):
        if table and tank:
            least_l = (
                table.volume_l * flow_kw_k * _LEAST_TURNOVER_S / (tank.capacity_kwh_k * HOUR_S)
            )
            if table.volume_l < least_l:
                raise SettingError(
                    f"{key}.volume_l",
                    f"is {table.volume_l:g}; with {cause} it must be at least {np.ceil(least_l):g}",
                )
