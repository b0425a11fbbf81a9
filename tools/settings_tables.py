"""A Sphinx extension that documents `Scenario` and `Options` from their fields' own metadata."""

import math
from dataclasses import Field, fields

from sphinx.application import Sphinx

from fran.checks import Settings, choice, count


def allowed(field: Field) -> str:
    """A sentence on the values that a setting takes, if its check states them."""
    check, limits = field.metadata["check"], field.metadata["limits"]
    if check is choice:
        return "One of " + ", ".join(f'``"{name}"``' for name in limits[0]) + "."
    if not limits:
        return ""
    low, high = (*limits, math.inf)[:2]
    span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    return f"A whole number, {span}." if check is count else f"{span.capitalize()}."


def default(field: Field) -> str:
    value = field.default
    if isinstance(value, float):
        return f"{value:g}"
    return f'"{value}"' if isinstance(value, str) else str(value)


def add_table(app: Sphinx, what: str, name: str, item: type, options: object, lines: list) -> None:
    if what != "class" or not issubclass(item, Settings):
        return
    lines += ["", ".. list-table::", "   :header-rows: 1", "   :class: settings", ""]
    lines += ["   * - Setting and default", "     - Meaning"]
    for field in fields(item):
        meaning = field.metadata["help"]
        lines.append(f"   * - ``{field.name}={default(field)}``")
        lines.append(f"     - {meaning[0].upper()}{meaning[1:]}. {allowed(field)}")
    lines.append("")


def keep_colons(
    app: Sphinx, what: str, name: str, item: object, options: object, lines: list
) -> None:
    """Give a property an empty type, or napoleon takes all before its first colon for one."""
    if what == "property" and lines:
        lines[0] = f": {lines[0]}"


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", add_table)
    app.connect("autodoc-process-docstring", keep_colons, priority=0)
    return {"parallel_read_safe": True}
