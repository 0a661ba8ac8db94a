"""Whether the stores hold enough for a strategy to keep the heat off."""

from twin.control import Observation, PlantInfo
from twin.plant.spec import HotWater

BELOW_LIMIT_K = 0.5
"""A strategy ends a charge this far before the plant would."""
_RECOVERED_K = 2.0
_COIL_SENSOR_DEPTH = 0.7
"""The share of the tank that is kept hot where a diverting valve charges it (assumed)."""


def layered_share(info: PlantInfo) -> float:
    """How far the buffer's mean can be from one end, as a share of the spread (assumed).

    A house's return follows its load, which smears the layers; a profile's keeps them apart.
    """
    return (0.5 if info.building else 0.7) * (1 - 1 / info.buffer.layers)


def highest_bottom_c(info: PlantInfo) -> float:
    """Where a strategy ends a charge, just before the plant would."""
    return min(info.buffer.max_c, info.performance.grid.sink_in_c[-1]) - BELOW_LIMIT_K


def load_is_short(info: PlantInfo, obs: Observation, room_margin_k: float) -> bool:
    """The room is near the comfort limit, or a demand profile is about to need the backup."""
    if info.building and obs.room_c is not None:
        return obs.room_c < info.building.comfort_min_c + room_margin_k
    least_c = obs.supply_needed_c - info.circuit.tolerance_k / 2
    return obs.load_kw > 0 and obs.buffer_top_c < least_c


class HotWaterReserve:
    """Keeps the heat that the tank's own thermostat would, so that waiting costs no comfort."""

    def __init__(self, dhw: HotWater) -> None:
        self.least_top_c = dhw.setpoint_c - dhw.hysteresis_k
        self._hottest_c = dhw.tank.max_c
        share = _COIL_SENSOR_DEPTH if dhw.diverting else dhw.heater_share
        share = share if dhw.tank.layers > 1 else 1.0
        self._layered_c = share * self.least_top_c + (1 - share) * dhw.cold_c
        self._low = False

    def least_mean_c(self, top_c: float) -> float:
        """Under a hot top the bottom may be cold; under a lukewarm one the mean must be as high."""
        hot = (top_c - self.least_top_c) / (self._hottest_c - self.least_top_c)
        return self.least_top_c + min(max(hot, 0.0), 1.0) * (self._layered_c - self.least_top_c)

    def is_low(self, obs: Observation) -> bool:
        assert obs.dhw_c is not None and obs.dhw_mean_c is not None
        spare_k = obs.dhw_mean_c - self.least_mean_c(obs.dhw_c)
        self._low = spare_k < (_RECOVERED_K if self._low else 0.0)
        return self._low
