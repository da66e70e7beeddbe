"""`smarig bench` as a child process, for checks that use it from outside."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PATIENCE_S = 20.0


def smarig() -> Path:
    return Path(os.environ["SMARIG_BIN"]).resolve()


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.01)


@dataclass
class Bench:
    folder: Path
    process: subprocess.Popen[bytes]

    def port(self, name: str) -> str:
        return str(self.folder / name)

    def truth(self) -> dict[str, Any]:
        state: dict[str, Any] = json.loads((self.folder / "state.json").read_text())
        return state

    def inject(self, line: bytes) -> None:
        assert self.process.stdin is not None
        self.process.stdin.write(line + b"\n")
        self.process.stdin.flush()


@contextmanager
def running_bench(folder: Path, *flags: str) -> Iterator[Bench]:
    command = [str(smarig()), "bench", "--dir", str(folder), *flags]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            assert process.stdout is not None and process.stdout.readline() == b"ready\n"
            yield Bench(folder, process)
        finally:
            process.terminate()
