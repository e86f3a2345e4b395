"""Batches on a real Dask cluster, of processes on this machine."""

import os
import subprocess
import sys

import dask
import pytest
from distributed import LocalCluster

from tests.support import picture, sample

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")

NAMES = [f"{number}.png" for number in range(8)]

DIE_ON_ONE_FILE = """
import os, sys
def die(event, arguments):
    if event == "open" and str(arguments[0]).endswith("3.png"):
        os._exit(9)
sys.addaudithook(die)
"""

IN_ONE_PROCESS = """
import time, distributed
options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": "."}
cluster = distributed.LocalCluster(threads_per_worker=1, processes=False, protocol="tcp", **options)
print(cluster.scheduler_address, flush=True)
time.sleep(120)
"""


@pytest.fixture
def cluster(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    scratch = str(tmp_path_factory.mktemp("dask"))
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=1, local_directory=scratch, preload=[DIE_ON_ONE_FILE], **options
        ) as started,
    ):
        yield started


def test_only_the_file_that_kills_its_worker_fails_and_limits_hold(start, cluster):
    for name in NAMES:
        picture(size=(11, 10) if name == "5.png" else (10, 10)).save(name)
    process = start("--scheduler", cluster.scheduler_address, "--limit", "pixels=100", *NAMES)
    out, err = process.communicate(timeout=120)
    died, large = sorted(err.decode().splitlines())
    assert died.startswith("3.png: error: the worker died on this file")
    assert large.startswith("5.png: error: 110 pixels are over the limit")
    assert (process.returncode, b"6 converted, 2 failed" in out) == (1, True)


def test_a_lost_scheduler_gets_a_sentence_and_the_summary(start):
    names = [f"{letter}.png" for letter in "abcdefghijklmnopqrst"]
    sample("photo").save(names[0], compress_level=1)
    for name in names[1:]:
        os.link(names[0], name)
    with subprocess.Popen([sys.executable, "-c", IN_ONE_PROCESS], stdout=-1, text=True) as cluster:
        try:
            address = cluster.stdout.readline().strip()
            process = start("--scheduler", address, "--lossless", *names)
            process.stdout.readline()
        finally:
            cluster.kill()
    out, err = process.communicate(timeout=120)
    assert (process.returncode, b" converted" in out) == (1, True)
    assert err.decode() == f"Error: the scheduler at {address} is gone\n"
