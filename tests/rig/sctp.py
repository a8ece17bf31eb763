"""Runs a command on a kernel that has SCTP: this one, or else user-mode Linux."""

import os
import shlex
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from e2gateway.transport import sctp_socket
from tests.rig.servers import program

ROOT = Path(__file__).resolve().parents[2]
_INIT = """#!{busybox} sh
{busybox} mount -t proc proc /proc
{busybox} mkdir {tmp} && {busybox} mount -t tmpfs tmp {tmp}
for module in crc-ccitt ipv6 udp_tunnel ip6_udp_tunnel sctp; do
  {busybox} insmod $({busybox} find /usr/lib/uml/modules/$({busybox} uname -r) -name $module.ko)
done
echo none >/proc/sys/net/sctp/cookie_hmac_alg
{busybox} ip link set lo up
cd {root}
TMPDIR={tmp} {command} >{output} 2>&1
{busybox} sync
{busybox} poweroff -f
"""


def kernel_has_sctp():
    with suppress(OSError), sctp_socket():
        return True
    return False


def run_with_sctp(command, folder, timeout_s=200):
    """Returns all that was printed."""
    output = folder / "output"
    output.touch()
    if not kernel_has_sctp():
        paths = {
            "busybox": program("busybox"),
            "root": ROOT,
            "output": output,
            "tmp": folder / "tmp",
        }
        quoted = {name: shlex.quote(str(path)) for name, path in paths.items()}
        (init := folder / "init").write_text(_INIT.format(command=shlex.join(command), **quoted))
        init.chmod(0o755)
        command = [program("linux.uml"), "mem=768M", "root=/dev/root", "rootfstype=hostfs", "rw"]
        command += ["con=null", "con0=null,fd:1", "quiet", f"uml_dir={folder}", f"init={init}"]
        command += ["devtmpfs.mount=0"]  # It would hide a folder in /dev/shm.
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    # User-mode Linux signals its whole process group as it stops.
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, **pipes) as process:
        try:
            console, _ = process.communicate(timeout=timeout_s)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            console, _ = process.communicate()
    return console.decode(errors="replace") + output.read_text()
