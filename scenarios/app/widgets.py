"""The fields and buttons that the dashboard's parts share."""

from collections.abc import Callable
from typing import Any

import solara

from scenarios.app.controls import Control


def field(control: Control, value: str, on_value: Callable[[Any], None]) -> Any:
    """A control as a list to choose from, or as a field to type in."""
    classes = ["broad"] if len(control.label + control.unit) > 18 else []
    if control.options:
        options = list(control.options)
        return solara.Select(control.label, options, value, on_value, dense=True, classes=classes)
    return solara.InputText(
        control.label,
        value,
        on_value,
        dense=True,
        hide_details=False,
        suffix=control.unit,
        placeholder=control.empty,
        classes=classes,
    )


def button(label: str, action: Callable[[], None]) -> None:
    """A small, outlined button."""
    solara.Button(label, on_click=action, outlined=True, small=True)
