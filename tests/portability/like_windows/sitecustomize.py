"""On PYTHONPATH, this takes from every Python process what Windows does not have or allow."""

import asyncio  # noqa: F401  Like shutil, it chooses its parts by the real system.
import os
import shutil  # before `posix` is blocked, which it uses wherever os.name says so
import signal
import socket
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

MODULES = "resource fcntl pwd grp termios tty pty posix"
ATTRIBUTES = {
    os: "fork forkpty getuid geteuid getgid getpgid setsid killpg wait nice chown fchmod mkfifo "
    "sched_getaffinity pread sysconf getloadavg statvfs register_at_fork O_NONBLOCK O_NOFOLLOW",
    signal: "SIGALRM SIGKILL SIGHUP SIGIO SIGPIPE SIGUSR1 alarm setitimer pthread_sigmask",
    socket: "AF_UNIX",
}


def refuse_open_files(event, arguments):
    if event not in ("os.rename", "os.remove") or not Path("/proc/self/fd").is_dir():
        return
    held = set()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            held.add(descriptor.readlink())
    for path in arguments[: 2 if event == "os.rename" else 1]:
        path = Path(os.fsdecode(path))
        if any(own.name == path.name for own in held) and not path.name.startswith("tmp"):
            raise PermissionError(13, "The file is being used by another process", str(path))


sys.modules.update(dict.fromkeys(MODULES.split()))
for module, names in ATTRIBUTES.items():
    for name in names.split():
        vars(module).pop(name, None)
shutil._use_fd_functions, shutil._rmtree_impl = False, shutil._rmtree_unsafe  # as on Windows
subprocess.Popen.kill = subprocess.Popen.terminate
sys.addaudithook(refuse_open_files)
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="somabci")
