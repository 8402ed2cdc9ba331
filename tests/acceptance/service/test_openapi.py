import json
import os
import subprocess
import sys
from pathlib import Path

from tests.support.data import QUICK, require
from tests.support.processes import ROOT, Service

DOCUMENT = ROOT / "openapi/openapi.json"
TOOLS = Path(sys.executable).parent


def run(*command, cwd):
    path = {"PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=cwd, env=os.environ | path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


def test_the_committed_document_is_the_served_one(service):
    assert json.loads(DOCUMENT.read_text()) == service.http.get("/openapi.json").json(), (
        "make openapi"
    )


def test_a_generated_client_submits_a_job_and_reads_its_result(service, tmp_path):
    flags = ["--path", DOCUMENT, "--meta", "none", "--output-path", "made"]
    run("openapi-python-client", "generate", *flags, cwd=tmp_path)
    program = f"""
from made import Client
from made.api.jobs import get_job, submit_job
from made.api.results import get_plot_png, get_trajectory
from made.api.batches import submit_batch
from made.api.datasets import create_dataset
from made.models import BatchRequest, DatasetRequest, JobRequest, Kind

client = Client({service.url!r})
job = submit_job.sync(client=client, body=JobRequest(dissimilarities=[3, 4, 5], dimensions=1))
result = get_job.sync(job.id, client=client, prefer="wait=60").result
print(result.order, result.optimality.proven, get_trajectory.sync(job.id, client=client).rows[0].lambda_)
assert get_plot_png.sync(job.id, Kind.MAP, client=client).payload.read(4) == b"\\x89PNG"
dataset = create_dataset.sync(client=client, body=DatasetRequest(dissimilarities=[3, "<4", 5]))
many = BatchRequest(jobs=[JobRequest(dataset=dataset.id)])
assert submit_batch.sync(client=client, body=many, prefer="wait=60").status == "succeeded"
"""
    assert run(sys.executable, "-c", program, cwd=tmp_path) == "['2', '1', '3'] True 0.0\n"


def test_a_generated_typescript_client_compiles_and_runs_a_job(service, tmp_path):
    tools = ROOT / "node_modules"
    require((tools / ".bin/tsc").exists(), "TypeScript is not installed: make lint does that")
    (tmp_path / "node_modules").symlink_to(tools)
    run(tools / ".bin/openapi-typescript", DOCUMENT, "--output", "schema.d.ts", cwd=tmp_path)
    (tmp_path / "main.mts").write_text(f"""
import createClient from "openapi-fetch";
import type {{ components, paths }} from "./schema.js";

const client = createClient<paths>({{ baseUrl: "{service.url}" }});
const body: components["schemas"]["JobRequest"] = {{ dissimilarities: [3, 4, 5] }};
const params = {{ header: {{ prefer: "wait=60" }} }};
const job = await client.POST("/v1/jobs", {{ body, params }});
const jobs = [{{ dataset: job.data?.dataset, lambdas: {{ stop: 1, count: 5 }} }}];
const batch = await client.POST("/v1/batches", {{ body: {{ jobs }}, params }});
console.log(job.data?.result?.configuration?.length, batch.data?.status);
""")
    flags = "--strict", "--module", "nodenext", "--target", "es2022"
    run(tools / ".bin/tsc", *flags, "main.mts", cwd=tmp_path)
    assert run("node", "main.mjs", cwd=tmp_path) == "3 succeeded\n"


def test_schemathesis_finds_no_server_error_and_nothing_outside_the_schema(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    checks += ",response_schema_conformance,response_headers_conformance"
    with Service(tmp_path) as target:
        flags = ["--url", target.url, "--checks", checks, "--seed", "1", "--max-examples", "6"]
        flags += ["--generation-database", "none", "--suppress-health-check", "all"]
        run("schemathesis", "run", DOCUMENT, *flags, "--phases", "examples,fuzzing", cwd=tmp_path)
        # Again with a real job's id, to reach the answers that a made-up one cannot.
        (tmp_path / "schemathesis.toml").write_text(
            f'[parameters]\nid = "{target.solve(QUICK)["id"]}"\n'
        )
        only = ["--include-path-regex", "id", "--exclude-method", "DELETE"]
        run(
            "schemathesis",
            "run",
            DOCUMENT,
            *flags,
            *only,
            "--phases",
            "examples,fuzzing",
            cwd=tmp_path,
        )
