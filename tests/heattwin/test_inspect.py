import pytest


@pytest.fixture
def fahrenheit(tmp_path):
    path = tmp_path / "air.csv"
    hours = [hour for hour in range(24) if hour != 5]
    path.write_text(
        "time,temp_f\n" + "".join(f"2025-01-20 {h}:00,{32 + 1.8 * h:.1f}\n" for h in hours)
    )
    return path


def test_json_gives_celsius_utc_and_the_gaps(cli, fahrenheit):
    shown = cli(
        "inspect", fahrenheit, "--as", "weather", "--timezone", "Europe/Oslo", "--json"
    ).json
    assert (shown["start_utc"], shown["end_utc"]) == (
        "2025-01-19T23:00:00Z",
        "2025-01-20T23:00:00Z",
    )
    assert (shown["unit"], shown["min"], shown["max"]) == ("C", pytest.approx(0), pytest.approx(23))
    assert (shown["intervals"], shown["gaps"], shown["longest_gap_s"]) == (23, 1, 3600)


def test_tenths_of_a_degree_are_shown_as_degrees(cli, tmp_path):
    (tmp_path / "air.csv").write_text("time,T (0.1 C)\n2025-01-20T00:00Z,40\n2025-01-20T01:00Z,60")
    shown = cli("inspect", "air.csv", "--as", "weather", "--json").json
    assert (shown["unit"], shown["mean"]) == ("C", 5)


def test_the_plot_rises_with_the_values_and_leaves_the_gap_open(cli, fahrenheit):
    done = cli("inspect", fahrenheit, "--as", "weather")
    plot = [line.split("|")[1] for line in done.stdout.splitlines() if " |" in line]
    assert plot[0].startswith(" " * 40) and plot[0].endswith("█")
    assert plot[-1][10:12] == "  "
    assert "converted from F" in done.stdout
    assert "--timezone" in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--column", "wind"], 'no column "wind"; set --column to one of: "temp_f"'),
        (["--unit", "kW"], "set --unit to one of: C, F, K"),
        (["--step-s", "0"], "--step-s is 0; it must be"),
        (["--timezone", "Oslo"], "--timezone is Oslo; it must be a time zone"),
        (["--unit", "C", "--unit", "F"], "--unit is given 2 times"),
        (["--area", "NO3"], "--area is for prices"),
    ],
)
def test_a_bad_option_exits_2_and_is_named_as_a_flag(options, message, cli, fahrenheit):
    done = cli("inspect", fahrenheit, "--as", "weather", *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_log_takes_a_column_and_a_unit_for_each_quantity(cli, tmp_path):
    rows = (f"2025-01-20T{hour:02}:00Z,{1 + hour % 2},5,35,3" for hour in range(24))
    (tmp_path / "log.csv").write_text("\n".join(["time,a,b,flow_c,outdoor_c", *rows]))
    flags = ["--column", "power=a", "--column", "heat=b", "--unit", "power=kW", "--unit", "heat=kW"]
    shown = cli("inspect", "log.csv", "--as", "log", "--json", *flags).json
    assert (shown["column"], shown["intervals"], shown["mean"]) == ("a", 24, 1.5)
    assert cli("inspect", "log.csv", "--as", "log", "--json", "--column", "b").json["mean"] == 5
