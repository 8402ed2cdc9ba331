"""The OpenAPI document. Bodies are parsed by hand, so their schemas are added here."""

import json
import re
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from pfds.options import LISTS, MATRICES, Options
from pfds.schema.result import PER_OBJECT
from pfds_service import links
from pfds_service.schemas import (
    BatchRequest,
    DatasetRequest,
    JobRequest,
    PlacementRequest,
    ProblemDocument,
    ProgressEvent,
    WebhookEvent,
)

_REFERENCE = "#/components/schemas/{model}"
_PACKED = {
    "name": "Content-Encoding",
    "in": "header",
    "required": False,
    "description": "gzip, if the body is compressed.",
    "schema": {"type": "string"},
}


def document(app: FastAPI) -> dict[str, Any]:
    spec = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    requests = JobRequest, DatasetRequest, BatchRequest, PlacementRequest
    kinds = (*requests, Options, ProblemDocument, ProgressEvent, WebhookEvent)
    models = [(model, "validation") for model in kinds]
    extra = models_json_schema(models, ref_template=_REFERENCE)[1]["$defs"]  # type: ignore[arg-type]
    spec, extra = _published(spec), _published(extra)
    forms = {f"{kind}Form": _form(kind, extra[f"{kind}Request"]) for kind in ("Job", "Dataset")}
    schemas = extra | spec["components"]["schemas"] | forms
    for name in (*(model.__name__ for model in requests), "LambdaRange", "Options"):
        _describe_defaults(schemas[name])
    _type_the_job(schemas)
    _type_what_is_pushed(spec)
    if root := app.state.context.settings.root_path:
        spec["servers"] = [{"url": root}]
    spec["components"]["schemas"] = dict(sorted(schemas.items()))
    for name, optional in (
        ("Result", {*PER_OBJECT, "design", "bounds", "movement", "holdout_error"}),
        ("ScreeRow", {"holdout_error"}),
        ("PairRow", {"bound"}),
        ("Attribute", {"shuffled", "dispersion", "pairwise"}),
        ("Permanova", {"permutations"}),
        ("Group", {"mean_distance"}),
        ("StabilityReport", {"shuffled", "rearranged_by"}),
        ("Inspection", {"sheets", "attributes"}),
        ("SearchSummary", {"starts"}),
        ("Configuration", {"stress", "stress_1", "partial"}),
        ("Configurations", {"objects"}),
    ):
        schemas[name]["required"] = [
            key for key in schemas[name]["required"] if key not in optional
        ]
    job = {"application/json": "JobRequest", "multipart/form-data": "JobForm"}
    for path, bodies in (
        ("/v1/jobs", job),
        ("/v1/inspections", job),
        (
            "/v1/datasets",
            {"application/json": "DatasetRequest", "multipart/form-data": "DatasetForm"},
        ),
        ("/v1/batches", {"application/json": "BatchRequest"}),
        ("/v1/jobs/{id}/placements", {"application/json": "PlacementRequest"}),
    ):
        content = {kind: {"schema": _ref(model)} for kind, model in bodies.items()}
        spec["paths"][path]["post"]["requestBody"] = {"required": True, "content": content}
        spec["paths"][path]["post"].setdefault("parameters", []).append(_PACKED)
    for operations in spec["paths"].values():
        for operation in operations.values():
            # A service without keys needs none.
            operation.get("security", []).append({})
    return spec


def _published(part: dict[str, Any]) -> dict[str, Any]:
    """A class called XDocument is the schema X, whose plain name another class has in Python."""
    renamed: dict[str, Any] = json.loads(re.sub(r'(?<=[a-z])Document(?=")', "", json.dumps(part)))
    return renamed


def _describe_defaults(schema: dict[str, Any]) -> None:
    """openapi-typescript takes a field that has a default for one that must be sent."""
    for field in schema["properties"].values():
        if "default" in field:
            field["x-default"] = field.pop("default")
        if (default := field.get("x-default")) not in (None, {}):
            field["description"] = (
                f"{field.get('description', '')} Default: {json.dumps(default)}.".strip()
            )


def _ref(model: str) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model)}


def _type_the_job(schemas: dict[str, Any]) -> None:
    """Python's `Job` holds these as dictionaries. A later release may add to them."""
    fields, link = schemas["Job"]["properties"], {"type": "string", "format": "uri-reference"}
    schemas["Options"]["additionalProperties"] = True
    schemas["Links"] = {
        "type": "object",
        "title": "Links",
        "description": "Paths on the service's host.",
        "properties": dict.fromkeys(links.NAMES, link),
        "required": list(links.NAMES),
        "additionalProperties": link,
    }
    fields["links"] = _ref("Links")
    fields["options"] = _ref("Options") | {"description": fields["options"]["description"]}
    fields["given_options"]["anyOf"][0] = _ref("Options")


def _type_what_is_pushed(spec: dict[str, Any]) -> None:
    stream = spec["paths"]["/v1/jobs/{id}/events"]["get"]["responses"]["200"]
    data = {
        "type": "string",
        "contentMediaType": "application/json",
        "contentSchema": {"anyOf": [_ref("ProgressEvent"), _ref("Job")]},
    }
    parts = {"event": {"type": "string"}, "id": {"type": "string"}, "data": data}
    event = {"description": "Each event of the stream.", "type": "object", "properties": parts}
    stream["content"]["text/event-stream"] = {"schema": event}
    headers = {
        "webhook-id": "The same in every attempt, so that a repeat can be ignored.",
        "webhook-timestamp": "Of the attempt, in seconds since 1970.",
        "webhook-signature": "As Standard Webhooks defines it.",
    }
    post = {
        "operationId": "job_ended",
        "summary": "Sent to a job's or a batch's webhook when it ends, at least once.",
        "parameters": [
            {
                "name": name,
                "in": "header",
                "required": True,
                "description": text,
                "schema": {"type": "string"},
            }
            for name, text in headers.items()
        ],
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": _ref("WebhookEvent")}},
        },
        "responses": {
            "2XX": {"description": "Delivered."},
            "410": {"description": "Not wanted; there is no retry."},
            "default": {"description": "It is sent again later."},
        },
    }
    spec["webhooks"] = {"job_ended": {"post": post}}


def _form(kind: str, request: dict[str, Any]) -> dict[str, Any]:
    """The request's fields as a form has them: matrices are files, and lists are JSON text."""
    properties = {}
    for name, field in request["properties"].items():
        described = {"type": "string", "description": field.get("description", "")}
        if name == "sources":
            files = {"type": "array", "items": {"type": "string", "format": "binary"}}
            properties[name] = files | {"description": "A file for each source, or one workbook."}
        elif name in MATRICES:
            properties[name] = described | {"format": "binary", "description": f"A file of {name}."}
        elif name in ("labels", "lambdas", "metadata", *LISTS):
            properties[name] = described | {"description": f"{field['description']} As JSON text."}
        else:
            plain = {key: value for key, value in field.items() if key not in ("anyOf", "default")}
            properties[name] = plain | field.get("anyOf", [{}])[0]
    return {
        "type": "object",
        "title": f"{kind}Form",
        "description": f"The fields of {kind}Request, with files in any layout for the matrices.",
        "additionalProperties": False,
        "properties": properties,
    }
