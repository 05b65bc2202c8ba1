import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from goals.data.public._download import PublicFile
from goals.utils._errors import InputError

CONTENT = b"the real thing\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A file on a loopback server, an empty cache and an empty GOALS_DATA folder."""
    for name in ("site", "local"):
        (tmp_path / name).mkdir()
    (tmp_path / "site/file.txt").write_bytes(CONTENT)
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("GOALS_DATA", str(tmp_path / "local"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/file.txt"
        yield PublicFile("file.txt", url, hashlib.sha256(CONTENT).hexdigest())
        server.shutdown()


def test_a_download_is_cached_and_a_damaged_cache_is_replaced(served, tmp_path):
    served.fetch().write_bytes(CONTENT[:4])
    assert served.fetch().read_bytes() == CONTENT
    (tmp_path / "site/file.txt").unlink()
    assert served.fetch().read_bytes() == CONTENT


def test_an_altered_download_is_not_kept(served, tmp_path):
    (tmp_path / "site/file.txt").write_bytes(b"something else")
    with pytest.raises(InputError, match="checksum is wrong"):
        served.fetch()
    assert not list((tmp_path / "cache").iterdir())


def test_without_the_server_the_message_says_what_to_put_where(served, tmp_path):
    (tmp_path / "site/file.txt").unlink()
    with pytest.raises(InputError, match=f"Get it from {served.url} and put it in .*local"):
        served.fetch()


def test_a_local_copy_is_used_only_if_intact(served, tmp_path):
    (local := tmp_path / "local/file.txt").write_bytes(CONTENT)
    assert served.fetch() == local
    local.write_bytes(CONTENT[:4])
    with pytest.raises(InputError, match="partial or altered"):
        served.fetch()
