"""The settings of a Gaussian process, as a schema that the command and the config share."""

from goals.ground._schema import choice
from goals.ground._types import Settings
from goals.models._profiles import PROFILES

MODEL_SETTINGS: Settings = {
    "kernel": choice(*PROFILES),
    "theta": {
        "anyOf": [
            {"enum": ["median", "inverse_features"]},
            {"type": "number", "exclusiveMinimum": 0},
        ],
        "description": '"median", "inverse_features" or a positive number',
        "default": "median",
    },
    "noise": {
        "anyOf": [{"const": "auto"}, {"type": "number", "exclusiveMinimum": 0}],
        "description": '"auto" or a positive number',
        "default": "auto",
    },
}
