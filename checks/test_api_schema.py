"""The answers of a day's work, and the live stream, against the OpenAPI document.

A fuzzer seldom gets past a route's validation, so it never sees most of these.
"""

import json
import re
from pathlib import Path
from typing import Any
from urllib.request import Request, urlopen

from jsonschema import Draft202012Validator
from websockets.sync.client import connect

from server_process import Server, running_server

GRID = {"peak_strain": ["3 %"], "strain_rate": ["2e-2 /s"], "power": ["310 mW", "410 mW"]}
CAMPAIGN = {"campaign": {"name": "small", "cycles": 2, "grid": GRID}}
PROTOCOL = {"protocol": {"steps": [{"kind": "hold", "duration": "1 s", "power": "200 mW"}]}}
WEIGHTS = {"points": [{"mass": 0, "reading": 0}, {"force": "1 N", "reading": "1 N"}]}
READINGS = """/rig /rig/settings /events /bench /plans /queue /queue/entries/1 /campaigns /campaigns/1
    /campaigns/1/table /campaigns/1/compare /runs /runs/1 /runs/1/inputs /runs/1/cycles /runs/1/trend /runs/1/events
    /runs/1/samples?limit=20 /runs/1/series?max_points=100 /runs/1/loops?max_points=100 /specimens
    /specimens/2/history /materials /materials/1 /calibrations /load-cell-calibrations""".split()


class CheckedApi:
    def __init__(self, server: Server) -> None:
        self.server = server
        self.document = server.call("/openapi.json")

    def validate(self, value: Any, schema: dict[str, Any]) -> None:
        Draft202012Validator({**schema, "components": self.document["components"]}).validate(value)

    def check(self, method: str, path: str, answer: Any) -> Any:
        template = re.sub(r"/\d+", "/{id}", "/api/v1" + path.split("?")[0])
        responses = self.document["paths"][template][method]["responses"]
        (success,) = (response for status, response in responses.items() if status != "default")
        self.validate(answer, success["content"]["application/json"]["schema"])
        return answer

    def call(self, path: str, body: object = None) -> Any:
        return self.check("get" if body is None else "post", path, self.server.call(path, body))

    def upload(self, path: str, file: bytes) -> None:
        request = Request(f"{self.server.url}/api/v1{path}", file, {"Content-Type": "application/octet-stream"})
        with urlopen(request) as answer:
            self.check("post", path, json.load(answer))


def test_answers_and_messages_are_as_documented(tmp_path: Path) -> None:
    with running_server(tmp_path, "--speed", "max") as server:
        api = CheckedApi(server)
        examples = {}
        with connect(f"{server.url.replace('http', 'ws', 1)}/api/v1/live?thin=true", max_queue=None) as live:

            def listen_until(path: str, member: str, value: object) -> None:
                for message in map(json.loads, live):
                    examples[message["type"]] = message
                    if message["type"] == "status" and server.call(path)[member] == value:
                        return

            api.call("/specimens", {"name": "new", "diameter": "75 µm", "length": "100 mm"})
            api.call("/rig/weigh", {})
            api.call("/load-cell-calibrations", WEIGHTS)
            api.call("/rig/mount", {"specimen_id": 2})
            for route in ["/check", "/plans", "/campaigns"]:
                api.call(route, CAMPAIGN)
            listen_until("/campaigns/1", "done_count", 2)
            api.call("/calibrations", {"run_ids": [2], "validation_run_ids": [1], "fix": ["thermal"]})
            listen_until("/calibrations/1", "state", "done")

        assert examples.keys() >= {"status", "samples", "event", "cycle", "run", "changed"}
        for message in examples.values():
            api.validate(message, {"$ref": "#/components/schemas/LiveMessage"})
        api.call("/calibrations/1/curves?run_id=1")
        api.call("/calibrations/1/adopt", {"specimen_id": 2})
        api.call("/runs/1/replay", {"model": "mas"})
        with urlopen(f"{server.url}/api/v1/runs/1/samples?format=csv") as export:
            file = export.read()
        api.upload("/imports", file)
        api.upload("/imports/preview", file)
        api.upload("/imports/preview", b"no table")
        api.call("/queue/pause", {})
        api.call("/queue/entries", PROTOCOL)
        api.call("/rig/emergency-stop", {})
        for path in READINGS:
            api.call(path)
