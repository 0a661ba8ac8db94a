"""Which run of a sweep is the cheapest, and what that is worth."""

from collections.abc import Iterator

from heattwin.results.side_by_side import comfort_given_up
from heattwin.studies.sweep.grid import described
from heattwin.studies.sweep.table import Run

_NOISE = 0.01
"""Where the compressor cycles, any small change moves the bill by up to this share."""
_MOST_NAMED = 3


def verdict(runs: list[Run]) -> Iterator[str]:
    """Lines for the terminal; none where the runs cannot be compared."""
    done = [run for run in runs if "error" not in run]
    if len(done) < 2 or len({(run["currency"], run["days"]) for run in done}) > 1:
        return
    with_capital = all(run["economics"] for run in done)

    def cost(run: Run) -> float:
        return float(run["economics"]["annual_cost"] if with_capital else run["cost"])

    best, *others = sorted(done, key=cost)
    what = "annual cost, with capital" if with_capital else "cost"
    yield f"Lowest {what}: {described(best['settings'])}"
    if close := [run for run in others if cost(run) - cost(best) <= _NOISE * abs(best["cost"])]:
        named = "; ".join(described(run["settings"]) for run in close[:_MOST_NAMED])
        more = f" and {len(close) - _MOST_NAMED} more" if len(close) > _MOST_NAMED else ""
        yield f"  As good, to within {_NOISE:.0%} of the bill: {named}{more}"
    kindest = min(others, key=lambda run: (run["unmet_kwh"], run["discomfort_kh"]))
    if given_up := ", and ".join(comfort_given_up(best, kindest)):
        yield f"  But against {described(kindest['settings'])}, {given_up}"
    if with_capital and max(done, key=lambda run: run["economics"]["present_value"]) is not best:
        yield (
            "  Go by that, not by the present value: it is against a boiler that follows each "
            "run's own heat"
        )
    if "buffer.volume_l" in best["settings"] and not with_capital:
        yield (
            "  The tank's own price is not counted: run a whole year with economics.investment and "
            "economics.buffer_per_l"
        )
