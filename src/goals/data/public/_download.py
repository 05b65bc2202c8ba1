"""Get a public file from GOALS_DATA, the cache or its address, and only with the right checksum."""

import os
from dataclasses import dataclass
from pathlib import Path

from goals.utils._errors import InputError


@dataclass(frozen=True)
class PublicFile:
    name: str
    url: str
    sha256: str

    def fetch(self) -> Path:
        import pooch  # which a dry run need not wait for

        folder = os.environ.get("GOALS_DATA")
        if folder and (local := Path(folder, self.name)).is_file():
            if pooch.file_hash(str(local)) != self.sha256:
                raise InputError(
                    f"{local}: the file is partial or altered (its SHA-256 is not {self.sha256}). "
                    f"Replace it with a copy of {self.url}."
                )
            return local
        cache = pooch.os_cache("goals")
        try:
            return Path(pooch.retrieve(self.url, f"sha256:{self.sha256}", self.name, cache))
        except (OSError, ValueError) as error:
            cause = (
                "its checksum is wrong" if isinstance(error, ValueError) else type(error).__name__
            )
            where = f"{folder} (GOALS_DATA)" if folder else "a folder, and set GOALS_DATA to it"
            raise InputError(
                f"{self.name} could not be downloaded ({cause}). Get it from {self.url} and "
                f"put it in {where}."
            ) from error
