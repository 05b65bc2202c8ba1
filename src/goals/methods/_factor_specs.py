"""Name the design-only work of the Gaussian-process methods, so that the workflow can share it."""

from dataclasses import dataclass

from goals.utils._schema import choice
from goals.utils._types import Settings

SHIFT_SETTINGS: Settings = {
    "xi": {
        "type": "number",
        "not": {"const": 0},
        "description": "a number other than 0",
        "default": 1.0,
    },
    "summary": choice("mean", "rms"),
}


@dataclass(frozen=True)
class Factor:
    """`kind` is "basis", "mean" (`detail` is ξ) or "rate" (`detail` is the projection)."""

    kind: str
    kernel: str
    theta: str | float
    detail: str | float = ""

    @property
    def key(self) -> str:
        parts = (self.kind, self.kernel, self.theta, self.detail)
        return "_".join(p if isinstance(p, str) else repr(float(p)) for p in parts if p != "")

    @property
    def basis(self) -> "Factor":
        return Factor("basis", self.kernel, self.theta)
