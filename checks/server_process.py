"""`smarig serve` as a child process, for checks that use it from outside."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.request import Request, urlopen

from bench_process import smarig


@dataclass
class Server:
    url: str
    process: subprocess.Popen[str]

    def call(self, path: str, body: object = None, method: str | None = None) -> Any:
        """A GET, or with a body a POST, under /api/v1."""
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"{self.url}/api/v1{path}", data, {"Content-Type": "application/json"}, method=method)
        with urlopen(request) as answer:
            return json.load(answer)


@contextmanager
def running_server(data: Path, *flags: str) -> Iterator[Server]:
    command = [str(smarig()), "serve", "--listen", "127.0.0.1:0", "--data", str(data), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            line = process.stdout.readline()
            assert line.startswith("listening on "), line
            yield Server(line.split()[-1], process)
        finally:
            process.terminate()
