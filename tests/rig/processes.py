"""Starting `ranctl` as a process of its own, forked from one that has done all its imports.

Importing is nine tenths of what a short command costs. The tests of the manual, and those that
set a variable of Python's, start it in the ordinary way.
"""

import asyncio
import multiprocessing
import os
import sys

from controller import cli

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["pytest", "controller.cli.runtime", "controller.cli.demo", __name__])


def spawn(*arguments, env=None, cwd=None, stdout=asyncio.subprocess.PIPE):
    arguments, given, env = [*map(str, arguments)], env or {}, os.environ | (env or {})
    if stdout == asyncio.subprocess.PIPE and not any(n.startswith("PYTHON") for n in given):
        return Forked().start(arguments, env, cwd or os.getcwd())  # noqa: PTH109
    command, pipes = [sys.executable, "-m", "controller"], {"stderr": asyncio.subprocess.PIPE}
    return asyncio.create_subprocess_exec(
        *command, *arguments, env=env, cwd=cwd, stdout=stdout, **pipes
    )


class Forked:
    """As much of `asyncio.subprocess.Process` as the tests use."""

    async def start(self, *how):
        reading, writing = zip(_forks.Pipe(duplex=False), _forks.Pipe(duplex=False), strict=True)
        self._child = _forks.Process(target=_run, args=(*how, *writing))
        await asyncio.to_thread(self._child.start)
        for end in writing:
            end.close()
        self.pid, (self.stdout, self.stderr) = self._child.pid, [await _reader(e) for e in reading]
        return self

    @property
    def returncode(self):
        return self._child.exitcode

    def send_signal(self, signal):
        os.kill(self.pid, signal)

    def terminate(self):
        self._child.terminate()

    def kill(self):
        self._child.kill()

    async def wait(self):
        loop, ended = asyncio.get_running_loop(), asyncio.Event()
        if self.returncode is None:
            loop.add_reader(self._child.sentinel, ended.set)
            try:
                await ended.wait()
            finally:
                loop.remove_reader(self._child.sentinel)
        return self.returncode

    async def communicate(self):
        out, err, _ = await asyncio.gather(self.stdout.read(), self.stderr.read(), self.wait())
        return out, err


async def _reader(end):
    reader = asyncio.StreamReader()
    await asyncio.get_running_loop().connect_read_pipe(
        lambda: asyncio.StreamReaderProtocol(reader), end
    )
    return reader


def _run(arguments, env, cwd, out, err):
    os.dup2(out.fileno(), 1)
    os.dup2(err.fileno(), 2)
    sys.stdout, sys.stderr = (os.fdopen(fd, "w", errors="backslashreplace") for fd in (1, 2))
    sys.stderr.reconfigure(line_buffering=True)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    sys.argv = ["ranctl", *arguments]
    cli.main()
