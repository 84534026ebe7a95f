"""Long runs: Ctrl-C, other threads and the progress bar."""

import os
import pickle
import pty
import select
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import uqdyn

PATIENCE_SECONDS = 120

ENDLESS = """
import pickle, uqdyn
try:
    uqdyn.run(pickle.load(open("study.pickle", "rb")), samples=10_000_000, threads=1)
except KeyboardInterrupt:
    print(uqdyn.run(pickle.load(open("study.pickle", "rb"))).summary["samples"])
"""


def interrupted_at_its_bar(arguments):
    """The exit status and output of a program on a terminal, which gets Ctrl-C once it shows progress."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=theirs, text=True, env=environment) as child:
        try:
            shown = b""
            while b"/10000000 samples" not in shown:
                assert select.select([ours], [], [], PATIENCE_SECONDS)[0], shown
                shown += os.read(ours, 4096)
            child.send_signal(signal.SIGINT)
            output = child.communicate(timeout=PATIENCE_SECONDS)[0]
        finally:
            child.kill()
            os.close(ours)
            os.close(theirs)
    return child.returncode, output


def test_ctrl_c_stops_a_run_and_the_next_one_works(study):
    Path("study.pickle").write_bytes(pickle.dumps(study))
    assert interrupted_at_its_bar([sys.executable, "-c", ENDLESS]) == (0, "200\n")


def test_ctrl_c_makes_the_command_save_its_checkpoint(command):
    command("init", "frf", ".")
    status, _ = interrupted_at_its_bar([sys.executable, "-m", "uqdyn", "run", "frf.toml", "--samples", "10000000"])
    assert status == 1 and Path("frf-results/checkpoint.uqdyn").exists()


def test_other_threads_go_on_during_a_run(study):
    # The run would take hours, unless the timer's thread gets the interpreter's lock.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        uqdyn.run(study, samples=10_000_000)
