import hashlib
import os
import re
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pooch
import pytest

from fmcwlab import datasets, load

from chapters import ROOT

NAME = "20181202-193712.bin"
CONTENT = b"stand-in for a capture"
ADDRESS = (
    "/radar-lab/interference_mitigation/01efa0d5d7a13a5901f29c258290642ca78fde87"
    "/Fig6%20and%20Fig7/20181202-193712.bin"
)
SWEEP = {  # the samples in a row, for the files that have several
    "20181202-193712.bin": 512,
    "20181128-214451.bin": 512,
    "20180608-195044.bin": 512,
    "RealRadarData.mat": 256,
    "simple_frame_1.npy": 128,
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.server.status:
            self.send_response(self.server.status)
            self.end_headers()
            self.wfile.write(self.server.content)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.content = [], 200, CONTENT
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        entry = datasets._FILES[NAME] | {"sha256": hashlib.sha256(CONTENT).hexdigest()}
        monkeypatch.setitem(datasets._FILES, NAME, entry)
        monkeypatch.setattr(datasets, "_HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("FMCWLAB_DATA", raising=False)
        yield server
        server.shutdown()


def test_only_fetch_downloads_and_only_once(server):
    assert datasets.find(NAME) is None
    assert server.asked == []
    path = datasets.fetch(NAME)
    assert path.read_bytes() == CONTENT
    assert datasets.fetch(NAME) == datasets.find(NAME) == path
    assert server.asked == [ADDRESS]


def test_a_file_at_the_top_of_its_repository_has_no_empty_folder_in_its_address(server):
    with pytest.raises(OSError, match="wrong checksum"):
        datasets.fetch("echos_2.wav")
    assert server.asked[0].endswith("/8cc8973cdc75b1abe3d33fef823917cabe631f9c/echos_2.wav")


def test_the_users_folder_comes_first_and_is_never_written(server, tmp_path, monkeypatch):
    monkeypatch.setenv("FMCWLAB_DATA", str(tmp_path))
    (tmp_path / NAME).write_bytes(b"damaged")
    assert datasets.fetch(NAME) == tmp_path / "cache" / NAME
    assert (tmp_path / NAME).read_bytes() == b"damaged"
    (tmp_path / NAME).write_bytes(CONTENT)
    assert datasets.find(NAME) == tmp_path / NAME


def test_a_damaged_cache_is_mended(server):
    datasets.fetch(NAME).write_bytes(b"damaged")
    assert datasets.find(NAME) is None
    assert datasets.fetch(NAME).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "cause"), [(200, "wrong checksum"), (404, "status 404"), (None, "connection failed")]
)
def test_a_failed_download_says_why_and_leaves_nothing(server, tmp_path, status, cause):
    server.status, server.content = status, b"a login page"
    with pytest.raises(OSError, match=f"Could not download {NAME}: .*{cause}.*FMCWLAB_DATA"):
        datasets.fetch(NAME)
    assert not os.listdir(tmp_path)


def test_a_cache_that_cannot_be_written_is_named(server, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    with pytest.raises(OSError, match="the cache, .*, cannot be written"):
        datasets.fetch(NAME)


def test_the_package_imports_without_pooch():
    program = "import sys; sys.modules['pooch'] = None; import fmcwlab, fmcwlab.datasets"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_without_pooch_only_a_download_fails(server, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert datasets.find(NAME) is None
    with pytest.raises(ImportError, match="pip install pooch.*FMCWLAB_DATA"):
        datasets.fetch(NAME)
    monkeypatch.setenv("FMCWLAB_DATA", str(tmp_path))
    (tmp_path / NAME).write_bytes(CONTENT)
    assert datasets.fetch(NAME) == tmp_path / NAME


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="Data4Demo.mat"):
        datasets.find("other.mat")


@pytest.mark.parametrize("name", datasets.names())
def test_the_checksums_are_those_of_the_public_files(data_dir, name):
    assert datasets.find(name).resolve() == (data_dir / name).resolve()


@pytest.mark.parametrize("name", datasets.names())
def test_the_manuals_options_read_each_file_as_sweeps(data_dir, name):
    page = (ROOT / "book" / "files.md").read_text("utf-8")
    [options] = re.findall(rf"^\| [^|]*`{name}`.*\| `(.*)` \|$", page, re.M)
    capture = load(data_dir / name, **eval(f"dict({options})"))
    assert capture.samples.shape[-1] == SWEEP.get(name, capture.samples.size)
