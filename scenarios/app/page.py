"""The dashboard's page. Text goes through `solara.Text`, which neither parses nor fetches."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import solara
from mesa.visualization.solara_viz import ModelController
from mesa.visualization.utils import force_update, update_counter

from scenarios.app.controls import controls_of
from scenarios.app.launch import SCENARIO_VARIABLE
from scenarios.app.live import LiveMarket
from scenarios.app.pictures import CaptionedImage, Pictures
from scenarios.app.tiles import tiles
from scenarios.presets import PRESETS

STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
PAUSE_MS = 200  # between rounds, in play
SHOCKS = {
    "Demand −20%": ("demand", 0.8),
    "Demand +25%": ("demand", 1.25),
    "Fuel +10%": ("fuel", 1.1),
    "Fuel −10%": ("fuel", 0.9),
}
ZONE_SHOCKS = {
    "Cost +25%": ("provider_cost", 1.25),
    "Cost −20%": ("provider_cost", 0.8),
    "Capacity −20%": ("capacity", 0.8),
    "Capacity +25%": ("capacity", 1.25),
}


@solara.component
def Page() -> None:
    """What Solara serves. Mesa's controller steps and plays the model, and rebuilds it on Reset."""
    first = os.environ.get(SCENARIO_VARIABLE, "paper")
    model = solara.use_reactive(solara.use_memo(lambda: LiveMarket(first), []))
    wanted = solara.use_reactive((first, {}))  # the source and choices that the user has asked for
    pause, stride = solara.use_reactive(PAUSE_MS), solara.use_reactive(1)
    threads = solara.use_reactive(False)
    live, (source, choices) = model.value, wanted.value
    loading = (source, choices) != (live.source, live.choices)

    def load() -> None:
        """In a thread, as a large scenario takes seconds. A later request overrules this one."""
        if loading:
            built = LiveMarket(source, choices)
            if wanted.value == (source, choices):
                model.set(built)

    def choose(key: str, value: str | None) -> None:
        name, earlier = wanted.value
        if (value or "") != earlier.get(key, model.value.value_of(key)):
            wanted.set((name, earlier | {key: value or ""}))

    if error := solara.use_thread(load, [source, choices], intrusive_cancel=False).error:
        raise error
    solara.Title("skytoll")
    with solara.Sidebar(), solara.Column(gap="14px", style="padding: 12px 8px"):
        ModelController(
            model,
            model_parameters={"source": source, "choices": choices},
            play_interval=pause,
            render_interval=stride,
            use_threads=threads,
        )
        sources = list(dict.fromkeys([first, *PRESETS]))
        solara.Select("Scenario", sources, source, on_value=lambda name: wanted.set((name, {})))
        if source == live.source:
            Controls(live, choose).key(source)
        solara.Text("Loading…" if loading else "A change starts the run again.", classes=["quiet"])
        if choices:
            with solara.Row(classes=["wrapping"]):
                _button("Undo my changes", lambda: wanted.set((source, {})))
    with solara.Column(gap="4px", style={"opacity": "0.5" if loading else "1"}):
        solara.Style(STYLE)
        solara.ProgressLinear(loading)
        Board(live).key(live.source)


@solara.component
def Controls(live: LiveMarket, choose: Callable[[str, str | None], None]) -> None:
    """The settings that apply to the scenario, each at its value in force."""
    with solara.Column(gap="4px"):
        for key, control in (controls_of(live.base, live.choices) if live.base else {}).items():
            value, on_value = live.value_of(key), partial(choose, key)
            if control.options:
                options = list(control.options)
                field = solara.Select(control.label, options, value, on_value, dense=True)
            else:
                field = solara.InputText(
                    control.label,
                    value,
                    on_value,
                    dense=True,
                    hide_details=False,
                    suffix=control.unit,
                    placeholder=control.empty,
                )
            field.key(key)


@solara.component
def Board(live: LiveMarket) -> None:
    """The state of the market, the shock buttons, the pictures and the headline figures."""
    update_counter.get()
    colour = solara.use_reactive(None)
    with live.lock, solara.Column(gap="10px", classes=["board"]):
        if scenario := live.study or live.base:
            solara.Text(scenario.title, classes=["heading"])
        if live.problem:
            solara.Error(children=[solara.Text(live.problem)])
        if not (live.study and live.inner and live.pictures):
            return
        study, model, pictures = live.study, live.inner, live.pictures
        state = "moving" if model.status == "unfinished" else model.status
        with solara.Row(gap="2px 16px", classes=["wrapping"]):
            solara.Text(f"Round {model.round}, {state}", classes=["state"])
            if coming := [shock.label for shock in model.shocks if shock.start == model.round + 1]:
                solara.Text(f"In the next round: {', '.join(coming)}")
        Shocks(live, unfitted=len(model.shocks) > len(pictures.scales.shocks))
        with solara.Div(classes=["panels"]):
            chosen = colour.value or pictures.colours[0]
            with solara.Div(classes=["panel"]):
                _show(pictures.main_map(chosen), pictures.colours, chosen, colour.set)
            if pictures.zoned:
                with solara.Div(classes=["panel"]):
                    _show(pictures.rerouting())
            html = tiles(study, model, pictures.scales.baseline)
            solara.HTML(unsafe_innerHTML=html, classes=["tiles", *["wide"] * pictures.zoned])
            if study.network.geometry:
                with solara.Div(classes=["panel", "wide"]):
                    _show(pictures.provider_rates())
        for note in (*study.warnings, *study.settings.notes):
            solara.Text(note, classes=["quiet"])


@solara.component
def Shocks(live: LiveMarket, unfitted: bool) -> None:
    """Buttons that shock the market or one zone. `unfitted` says that the scales predate some."""
    chosen = solara.use_reactive(None)
    assert live.study and live.pictures
    geometry, airspace = live.study.network.geometry, live.study.market.airspace
    with solara.Row(gap="6px", classes=["wrapping"]):
        solara.Text("Shock", classes=["section"])
        for label, (kind, factor) in SHOCKS.items():
            _button(label, partial(_shock, live, kind, factor, label))
        if geometry:
            names = [
                name if name == code else f"{name} ({code})"
                for name, code in zip(geometry.zones["name"], geometry.zones["zone"], strict=True)
            ]
            busiest = int(live.pictures.scales.baseline.zones["service_units"].argmax())
            zone = names.index(chosen.value) if chosen.value in names else busiest
            solara.Select(
                "Zone", sorted(names), names[zone], chosen.set, dense=True, classes=["zone-choice"]
            )
            for label, (kind, factor) in ZONE_SHOCKS.items():
                idle = kind == "capacity" and not airspace.congestion.cost[zone]
                named = f"{label} in {geometry.zones['name'].iloc[zone]}"
                _button(label, partial(_shock, live, kind, factor, named, zone), disabled=idle)
        if unfitted:
            _button("Refit the scales to my shocks", partial(_refit, live, live.pictures))


def _show(
    picture: CaptionedImage,
    colours: list[str] | None = None,
    colour: str = "",
    on_colour: Callable[[str], None] | None = None,
) -> None:
    """A picture under its title, with a switch between its `colours` if it has several."""
    with solara.Row(justify="space-between", classes=["wrapping", "top"]):
        solara.Text(picture.title, classes=["section"])
        if colours:
            solara.ToggleButtonsSingle(colour, colours, on_value=on_colour, dense=True)
    solara.Image(picture.png, width="100%")
    solara.Text(picture.note, classes=["quiet"])


def _button(label: str, action: Callable[[], None], disabled: bool = False) -> None:
    solara.Button(label, on_click=action, outlined=True, small=True, disabled=disabled)


def _shock(live: LiveMarket, kind: str, factor: float, label: str, zone: int | None = None) -> None:
    live.shock(kind, factor, label, zone)
    force_update()


def _refit(live: LiveMarket, pictures: Pictures) -> None:
    with live.lock:
        pictures.refit()
    force_update()
