"""Runs the shell and Python blocks of the README and the docs, page by page, and follows their links."""
import os
import re
import shutil
import socket
import subprocess
import sys

import pytest
from doc_files import REAL, make_doc_files
from loopback import free_port
from tools import BIN, DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.M | re.S)

# A test has no screen, no answer to a prompt and no right to change the system. An empty result must fail it.
STAND_INS = {
    "ffmpeg": f'exec "{BIN}/ffmpeg" -y -nostdin -v warning -xerror -abort_on empty_output_stream "$@"',
    "ffplay": f'SDL_VIDEODRIVER=dummy "{BIN}/ffplay" -an -autoexit -t 0.7 -v error "$@" 2>&1 | '
              '{ ! grep -Ei "error|fail|invalid|no such"; }',
    "dm-ffmpeg": f'exec "{BIN}/ffmpeg" "$@"',
    "dm-ffprobe": f'exec "{BIN}/ffprobe" "$@"',
    "sudo": 'DESTDIR=$HOME/root exec "$@"',
    "apt-get": 'exec /usr/bin/apt-get --simulate "$@"',
}
REWRITES = {
    r"(?m)^scripts/(build|demo|test)\b.*": "",  # .ci/run calls these itself
    "-f v4l2 -i /dev/video0": "-i webcam.mp4",
    "node1,node2": ":",  # test_batch.py has an ssh server
    "=/opt/": "=$HOME/root/opt/",
    "studiosrc=duration=4": "studiosrc=duration=0.1",
}


def page_name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "files"
    make_doc_files(folder)
    for name, target in (("scripts", ROOT / "scripts"), ("examples", ROOT / "examples"), ("build", BIN.parent)):
        (folder / name).symlink_to(target)
    (folder / "stand-ins").mkdir()
    for name, script in STAND_INS.items():
        (folder / "stand-ins" / name).write_text(f"#!/bin/bash\nset -o pipefail\n{script}\n")
        (folder / "stand-ins" / name).chmod(0o755)
    return folder


def command_for(language, text):
    if language == "python":
        return [sys.executable, "-B", "-c", f"import numpy\nframes = numpy.ones((2, 4, 6), numpy.uint16)\n{text}"]
    for pattern, replacement in {**REWRITES, ":5004": f":{free_port(socket.SOCK_DGRAM)}"}.items():
        text = re.sub(pattern, replacement, text)
    # A bare wait would hide a failure in the background.
    return ["bash", "-euxo", "pipefail", "-c", re.sub(r"(?m)^wait$", "wait $!", text)]


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=page_name)
def test_the_commands_work(files, tmp_path, page):
    blocks = BLOCK.findall(page.read_text())
    if not DATA.is_dir() and any(name in text for _, text in blocks for name in REAL):
        pytest.skip("the real captures are absent")
    folder = shutil.copytree(files, tmp_path / "user", symlinks=True)
    environment = {**os.environ, "HOME": str(folder), "PATH": f"{folder / 'stand-ins'}:{os.environ['PATH']}",
                   "PYTHONPATH": str(ROOT / "examples"), "DEPTHMOVIE_BIN": str(BIN)}
    for language, text in blocks:
        done = subprocess.run(command_for(language, text), cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600)
        assert done.returncode == 0, done.stdout[-4000:]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`.*?`", "", page.read_text())
    for path, anchor in re.findall(r"\]\(([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
