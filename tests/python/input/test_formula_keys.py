"""Mistakes in tracers and in formulas of the state are refused by name."""

import pytest

from own_physics import ESTUARY, WEATHER
from support import changed, config, refusal


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"physics__manning": "0.02 + depth"}, ["physics.manning", "depth", "position 8"]),
        ({"physics__manning": "0.02*(h"}, ["physics.manning", "position"]),
        ({"fields": {"soaking": "1 + b2", "b2": "2*soaking"}}, ["fields.", "circle", "position"]),
        ({"physics__manning": "if(h > 1, 0.1, 0.2)"}, ["physics.manning", "? A : B"]),
        ({"physics__tendencies__surface": 1}, ["physics.tendencies.surface", '"h"']),
        ({"output__totals__k": {"integral": "h"}}, ["output.totals.k", "formula"]),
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
    ],
)
def test_a_mistake_is_named(tmp_path, changes, words):
    message = refusal(changed(ESTUARY, **changes), tmp_path)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "mistake",
    [
        {"dew_point": 5},
        {"air_temperature": 285},
        {"humidity": 170},
        {"humidity": 0.7},
        {"shortwave": 7e5},
        {"longwave": -60},
        {"transfer_coefficient": 1.3},
    ],
)
def test_weather_in_the_wrong_unit_is_named(tmp_path, mistake):
    case = config("coast/feeagh", physics__surface_exchange=WEATHER | mistake)
    assert f"physics.surface_exchange.{next(iter(mistake))}" in refusal(case, tmp_path)
