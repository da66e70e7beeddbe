"""Schemathesis makes requests from the OpenAPI document, valid and not. None may get a 5xx answer or none at all."""

import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

from prometheus_client.parser import text_string_to_metric_families

from bench_process import smarig, wait_until
from server_process import running_server

SCHEMATHESIS = Path(sys.executable).with_name("schemathesis")
DISRUPTIVE = "emergency-stop|/bench/"
CAMPAIGN = {
    "name": "small",
    "cycles": 2,
    "grid": {"peak_strain": ["2 %"], "strain_rate": ["2e-2 /s"], "power": ["310 mW", "410 mW"]},
}


def test_no_request_gets_a_server_error(tmp_path: Path) -> None:
    with running_server(tmp_path / "data", "--speed", "20", "--log-level", "error") as server:
        # So that small ids name something, and the requests get past "not found".
        server.call("/campaigns", {"campaign": CAMPAIGN})
        wait_until(lambda: not server.call("/queue")["entries"])
        # These come last: a faulted rig refuses most commands unread, and on a slowed bench a mounting takes minutes.
        fuzz(tmp_path, server.url, f"--exclude-path-regex={DISRUPTIVE}")
        fuzz(tmp_path, server.url, f"--include-path-regex={DISRUPTIVE}")
        assert server.call("/health")["status"] in ("ok", "degraded")
        with urlopen(f"{server.url}/api/v1/metrics") as page:
            families = {family.name: family for family in text_string_to_metric_families(page.read().decode())}
    answers = {sample.labels["status"]: sample.value for sample in families["smarig_http_responses"].samples}
    print(answers)
    assert sum(answers.values()) > 1000 and answers["201"] > 1, "nothing got past validation"
    assert not any(status.startswith("5") for status in answers), answers


def test_no_request_about_access_gets_a_server_error(tmp_path: Path) -> None:
    data = tmp_path / "data"
    token = subprocess.check_output([smarig(), "token", "add", "ana", "--role", "operator", "--data", data], text=True)
    with running_server(data, "--require-tokens", "--log-level", "error") as server:
        access = ["--include-tag=access", f"--header=Authorization: Bearer {token.strip()}"]
        # Its wrong tokens soon close the door, so the sign-in is left out at first.
        fuzz(tmp_path, server.url, *access, "--exclude-operation-id=sign_in")
        fuzz(tmp_path, server.url, *access)


def fuzz(folder: Path, url: str, *flags: str) -> None:
    settings = ["--checks=not_a_server_error", "--seed=1", "--max-examples=15", "--phases=coverage,fuzzing"]
    settings += ["--suppress-health-check=all", "--generation-database=none", "--request-timeout=120"]
    subprocess.run([SCHEMATHESIS, "run", f"{url}/api/v1/openapi.json", *settings, *flags], cwd=folder, check=True)
