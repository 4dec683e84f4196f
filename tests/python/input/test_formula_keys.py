"""Mistakes in tracers and in formulas of the state are refused by name."""

import pytest

from own_physics import ESTUARY
from support import changed, refusal

WEATHER = {"air_temperature": 12, "humidity": 70, "shortwave": 200, "longwave": 300, "wind_speed": 5}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"physics__manning": "0.02 + depth"}, ["physics.manning", "depth", "position 8"]),
        ({"physics__manning": "0.02*(h"}, ["physics.manning", "position"]),
        ({"fields": {"soaking": "1 + b2", "b2": "2*soaking"}}, ["fields.", "circle", "position"]),
        ({"fields__unused": "hh"}, ["fields.unused", "hh"]),
        ({"fields__speed": 1}, ["fields.speed", "choose another"]),
        ({"tracers__max_depth": {}}, ["tracers.max_depth", "choose another"]),
        ({"tracers__dye_in": {}}, ["tracers.dye_in", "budget.csv"]),
        ({"tracers__=1+1": {}}, ["a name is a letter"]),
        ({"tracers": {f"c{n}": {} for n in range(9)}}, ["tracers", "limit of 8"]),
        ({"tracers__soaked__diffusivity": 1}, ["tracers.soaked.diffusivity", "ground"]),
        ({"physics__tendencies__dey": 1}, ["physics.tendencies", "dey"]),
        ({"boundary__west__tracers": {"soaked": 1}}, ["boundary.west.tracers", "soaked"]),
        ({"output__maps__both": {"max": "h", "min": "h"}}, ["output.maps.both"]),
        ({"output__maps__dye": {"max": "h"}}, ["output.maps.dye", "a tracer"]),
        ({"output__totals__time": "h"}, ["output.totals.time"]),
        ({"physics__manning": "+".join(f"h*1.{n}" for n in range(600))}, ["limit"]),
        ({"physics__surface_exchange": WEATHER | {"dew_point": 5}}, ["dew_point", "humidity"]),
        ({"physics__surface_exchange": WEATHER | {"air_temperature": 285}}, ["air_temperature"]),
        ({"physics__surface_exchange": WEATHER | {"shortwave": 7e5}}, ["shortwave"]),
    ],
)
def test_a_mistake_is_named(tmp_path, changes, words):
    message = refusal(changed(ESTUARY, **changes), tmp_path)
    assert all(word in message for word in words), message
