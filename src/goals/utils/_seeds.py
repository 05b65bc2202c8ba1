"""Seeds that depend on what is being drawn, and never on job order or batch size."""

import hashlib
import json


def derive_seed(*parts: str | int) -> int:
    """A 31-bit seed, which every library accepts."""
    digest = hashlib.sha256(json.dumps(parts).encode()).digest()
    return int.from_bytes(digest[:4], "big") >> 1
