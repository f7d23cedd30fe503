"""Run by test_ray.py in a network namespace of its own, to which it joins a second. Each holds one Ray node."""

import contextlib
import socket
import subprocess
import sys
from pathlib import Path

import psutil

from scripts.cluster import command, environment, wait_until

HEAD, OTHER, PORT = "10.77.0.1", "10.77.0.2", 6379
scenario, instance, folder = sys.argv[1:]


def shell(line):
    subprocess.run(line, shell=True, check=True)


def second_host():
    """The prefix that runs a command on it."""
    holder = subprocess.Popen(["unshare", "--net", "sh", "-c", "echo; exec cat"], stdin=-1, stdout=-1)
    holder.stdout.readline()
    there = f"nsenter --net --target {holder.pid}"
    shell(f"ip link add eth0 type veth peer name eth0 netns {holder.pid}")
    for prefix, address in (("", HEAD), (there, OTHER)):
        shell(f"{prefix} sh -ec 'ip address add {address}/24 dev eth0; ip link set eth0 up; ip link set lo up'")
    return holder, there


def start_node(address, *arguments, prefix=""):
    start = [*prefix.split(), Path(sys.executable).with_name("ray"), "start", "--block", "--disable-usage-stats"]
    sizes = ["--num-cpus=1", "--object-store-memory=80000000", f"--node-ip-address={address}"]
    return psutil.Popen([*start, *sizes, *arguments], stdout=subprocess.DEVNULL)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((HEAD, port)) == 0


def workers(node):
    found = []
    for process in node.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            found += [process] * (
                ["--processes=1" in each.cmdline() for each in (process, process.parent())] == [True, False]
            )
    return found


def end(*processes):
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def wait_for_more_trades(solve):
    """Progress is reported at intervals, so two changes show that the search has gone on since the call."""
    trades = set()
    for line in solve.stderr:
        print(line, end="", file=sys.stderr)
        trades |= {line.split("trades")[1]} if "trades" in line else set()
        if len(trades) == 3:
            return
    raise AssertionError("the command ended")


try:
    holder, there = second_host()
    Path(folder, "sitecustomize.py").write_text("import sys; sys.modules['corc_client'] = None")
    as_head = ("--head", f"--port={PORT}", "--include-dashboard=false", f"--temp-dir={folder}")
    head = start_node(HEAD, *as_head, prefix=f"env PYTHONPATH={folder}" if scenario == "no_corc" else "")
    wait_until(lambda: head.poll() is not None or is_listening(PORT), 100)
    arguments = ("solve", instance, "--ray", f"{HEAD}:{PORT}", "--workers=2", "--time-limit=3600", "--json")
    if scenario == "no_corc":
        sys.exit(subprocess.run(command("corc_client", *arguments), env=environment(), timeout=150).returncode)
    other = start_node(OTHER, f"--address={HEAD}:{PORT}", prefix=there)
    solve = subprocess.Popen(command("corc_client", *arguments), stderr=subprocess.PIPE, text=True, env=environment())
    wait_until(lambda: solve.poll() or other.poll() or (workers(head) and workers(other)), 100)
    assert solve.poll() is None, solve.stderr.read()
    (victim,) = workers(head)
    victim.kill()
    wait_until(lambda: [worker for worker in workers(head) if worker != victim], 100)
    (server,) = [each for each in psutil.Process(solve.pid).children() if "corc_server" in each.cmdline()]
    wait_until(lambda: any(OTHER in str(each.raddr) for each in server.net_connections()), 100)
    shell(f"{there} ip link set eth0 down")  # The node vanishes without a word, as in a power cut.
    end(*other.children(recursive=True), other)
    wait_for_more_trades(solve)
    solve.terminate()
    solve.communicate()
    wait_until(lambda: not workers(head))
finally:
    end(*psutil.Process().children(recursive=True))
sys.exit(solve.returncode)
