"""A case with tracers and formulas of every sort, for the tests of several subjects."""

from support import FLOOD, changed

# `dye` is only carried, `even` is the same in all water, and `soaked` stays with the ground.
ESTUARY = changed(
    FLOOD,
    grid={"x": [0, 150], "nx": 40, "y": [0, 90], "ny": 24},
    temperature={"reference": 15, "theta_per_degree": -2e-3},
    initial={"surface": 0, "temperature": 15},
    tracers={
        "dye": {"initial": "y > 45", "diffusivity": 0.05},
        "even": {"initial": 0.7},
        "salt": {"initial": "30 + x/30", "units": "g/kg", "theta_per_unit": 8e-4, "reference": 30},
        "soaked": {"moves": False},
    },
    fields={"soaking": "min(h, 0.01)*max(0.02 - soaked, 0)"},
    boundary={
        "west": {
            "type": "discharge",
            "total": 12,
            "range": [20, 70],
            "tracers": {"dye": "t < 10", "salt": 0},
        },
        "east": {"type": "open", "surface": "0.3*sin(t/5)"},
    },
    physics={
        "manning": "0.02 + 0.05*exp(-h/0.1)",
        "viscosity": "(0.1*cell_size)^2*strain",
        "rain": 0.001,
        "rain_tracers": {"salt": 0},
        "sources": [{"x": 75, "y": 45, "radius": 7, "discharge": 4, "tracers": {"dye": 0.5}}],
        "tendencies": {"h": "-soaking", "soaked": "soaking", "v": "0.01*sin(x/20 - t) - 0.1*v"},
    },
    time={"end": 20},
    output={
        "every": 5,
        "gauges": [{"name": "mid", "x": 75, "y": 45}],
        "maps": {"hazard": {"max": "h*(speed + 0.5)"}, "wet": {"integral": "h > 0.05"}},
        "totals": {"dyed": "h*dye", "area": 1},
    },
)

WEATHER = {
    "air_temperature": 12,
    "humidity": 70,
    "shortwave": 200,
    "longwave": 300,
    "wind_speed": 5,
}

NESTED_ESTUARY = changed(
    ESTUARY, grid__subgrid=2, nests=[{"name": "a", "x": [70, 150], "y": [30, 60], "refine": 2}]
)
