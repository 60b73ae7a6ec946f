"""A comparison, printed for people."""

from typing import Any

from geoflow.cli.console import Console

_FIGURES = (
    ("Distance, km", "distance_km", ",.1f"),
    ("Energy, MJ", "energy_mj", ",.0f"),
    ("CO2e well to wheel, kg", "co2e_wtw_kg", ",.0f"),
    ("  tank to wheel", "co2e_ttw_kg", ",.0f"),
    ("  well to tank", "co2e_wtt_kg", ",.0f"),
    ("  g per tonne-km", "co2e_wtw_g_per_tkm", ",.1f"),
    ("Time, h", "time_h", ",.1f"),
    ("Cost, EUR", "cost_eur", ",.0f"),
)


def show_comparison(console: Console, summary: dict[str, Any]) -> None:
    """Print ``ComparisonResult.summary``, its warnings, and the files written."""
    options = summary["options"]
    if summary["title"]:
        console.say(summary["title"])
    console.say(
        f"{summary['from']} to {summary['to']}: {summary['cargo']}, {summary['payload_t']:,.1f} t of payload\n"
    )
    rows = [
        (label, *(format(option[key], form) for option in options.values())) for label, key, form in _FIGURES
    ]
    console.table(("Option", *options), rows)
    console.say()
    _show_legs(console, [leg for option in options.values() for leg in option["legs"]])
    if "intermodal" in options:
        console.say()
        console.say(_verdict(summary))
    if "scenarios" in summary:
        console.say()
        _show_scenarios(console, summary["scenarios"], list(options))
    console.finish(summary)
    console.wrote(*summary["files"])


def _show_legs(console: Console, legs: list[dict[str, Any]]) -> None:
    rows = [
        (
            leg["leg"],
            leg["vehicles"],
            leg["model"],
            f"{leg['length_km']:,.1f}",
            _or_dash(leg["tunnel_km"], ",.1f"),
            _or_dash(leg["climb_m"], ",.0f"),
            f"{leg['co2e_wtw_kg']:,.0f}",
        )
        for leg in legs
    ]
    console.table(("Leg", "Vehicles", "Model", "km", "Tunnel km", "Climb m", "CO2e kg"), rows, text_columns=3)


def _show_scenarios(console: Console, scenarios: dict[str, Any], names: list[str]) -> None:
    rows = [
        (
            cargo,
            f"{scenario['payload_t']:,.1f}",
            *(f"{option['co2e_wtw_kg']:,.0f}" for option in scenario["options"].values()),
            _or_dash(scenario["break_even_t"], ",.0f"),
        )
        for cargo, scenario in scenarios.items()
    ]
    console.table(("Scenario", "Payload t", *(f"{name} kg CO2e" for name in names), "Break-even t"), rows)


def _verdict(summary: dict[str, Any]) -> str:
    options, break_even_t = summary["options"], summary["break_even_t"]
    change = options["intermodal"]["co2e_wtw_kg"] / options["road"]["co2e_wtw_kg"] - 1
    verdict = f"Intermodal emits {abs(change) * 100:.0f} % {'less' if change < 0 else 'more'} than road."
    if break_even_t is None:
        return f"{verdict} There is no payload above which it always emits less."
    return f"{verdict} It emits less " + (
        f"above {break_even_t:,.1f} t." if break_even_t else "at any payload."
    )


def _or_dash(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)
