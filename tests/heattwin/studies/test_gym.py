import warnings

import pytest

import heattwin

gymnasium = pytest.importorskip("gymnasium")

from gymnasium.utils.env_checker import check_env  # noqa: E402

from heattwin.gym import HeatPumpEnv  # noqa: E402

NO_ROOM = {"demand.power_kw": 4, "dhw": None}
GAS = {"backup.fuel": "gas", "backup.fuel_per_kwh": 0.1}
CHARGES = {"tariff.peak_per_kw": 10, "tariff.fixed_per_day": 1, "tariff.vat_percent": 25}


@pytest.mark.parametrize("settings", [{}, NO_ROOM])
def test_the_environment_passes_gymnasiums_check_without_a_warning(settings):
    env = gymnasium.make("heattwin/HeatPump-v0", days=1, settings=settings).unwrapped
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env)
    assert ("room_c" in env.observation_names) == (not settings)


@pytest.mark.parametrize("settings", [CHARGES, NO_ROOM | GAS | {"controller.period_s": 700}])
def test_an_episode_earns_minus_the_bill_and_penalties_of_the_same_run(settings):
    inputs = {"days": 2.5, "settings": settings}
    env = HeatPumpEnv(actions=["speed", "backup"], discomfort_per_kh=2, unmet_per_kwh=3, **inputs)
    hour = env.observation_names.index("day_cos")

    def policy(observation):
        return [0.6, 0.2] if observation[hour] > 0.9 else [0.1, 0.0]

    observation, _ = env.reset()
    rewards, over = [], False
    while not over:
        observation, reward, terminated, over, _ = env.step(policy(observation))
        rewards.append(reward)
        assert not terminated
    run = heattwin.run("house-ammonia", env.controller(policy), **inputs).summary
    assert run["discomfort_kh"] + run["unmet_kwh"] > 1 and run["backup_kwh"] > 1
    penalties = 2 * run["discomfort_kh"] + 3 * run["unmet_kwh"]
    assert sum(rewards) == pytest.approx(-run["cost"] - penalties, abs=1e-5)
    assert env.result().summary | {"engine_s": 0} == run | {"engine_s": 0}
    with pytest.raises(heattwin.HeattwinError, match="reset"):
        env.step([0, 0])


def test_an_observation_holds_no_price_before_it_is_published(tmp_path):
    rows = [f"2024-01-{1 + h // 24:02}T{h % 24:02}:00+01:00,{10 + h // 24 * 80}" for h in range(48)]
    (tmp_path / "p.csv").write_text("\n".join(["time,Price [EUR/MWh]", *rows]))
    env = HeatPumpEnv(prices=tmp_path / "p.csv", settings={"controller.period_s": 3600})
    env.reset()
    furthest = env.observation_names.index("price_ahead_23")
    seen = [env.step([0.5])[0][furthest] for _ in range(13)]
    assert seen == pytest.approx([0.01] * 12 + [0.09])


def test_reset_takes_scenario_keys_for_one_episode():
    env = HeatPumpEnv(days=1)
    usual_s = env.reset()[1]["time_s"]
    assert env.reset(options={"simulation.start": "2025-01-03"})[1]["time_s"] == usual_s + 2 * 86400
    assert env.reset()[1]["time_s"] == usual_s
    with pytest.raises(heattwin.InputError, match="sensors"):
        env.reset(options=NO_ROOM)


def test_a_bad_action_is_refused():
    with pytest.raises(heattwin.InputError, match="one or more of speed"):
        HeatPumpEnv(actions=["sped"])
    with pytest.raises(heattwin.InputError, match="unmet_per_kwh is inf"):
        HeatPumpEnv(unmet_per_kwh=float("inf"))
    env = HeatPumpEnv(days=1)
    for action in ([float("nan")], [0.5, 0.5], None):
        with pytest.raises(heattwin.InputError, match="a number for each of speed"):
            env.step(action)
