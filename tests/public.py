import os
from pathlib import Path

import pytest


def public_data(name, what):
    folder = os.environ.get("GOALS_DATA")
    if not folder or not Path(folder, name).is_file():
        pytest.skip(f"needs {what}: set GOALS_DATA to a folder that holds {name}")
    return Path(folder)
