"""Celery's settings. Its messages are wake-ups, which the store's scripts write.

A wake-up carries nothing. The slot that gets it claims whichever unit of work is next, so wake-ups
are interchangeable: a duplicate finds nothing to do, and a lost one shows as a shortfall against
the ready units, which the next sweep makes up.
"""

from typing import Any
from urllib.parse import quote

from celery import Celery
from kombu.entity import Queue
from redis.connection import parse_url

TASK = "pfds.work"


def celery_app(redis_url: str, queue: str) -> Any:
    # Without fixups, Celery does not load a Django project that the environment names.
    app = Celery("pfds", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=_broker_url(redis_url),
        broker_use_ssl=_tls_options(redis_url),
        task_default_queue=queue,
        # Declaring a queue is a write, which a full Redis would refuse.
        task_queues=[Queue(queue, no_declare=True)],  # type: ignore[no-untyped-call]
        task_ignore_result=True,
        accept_content=["json"],
        # Late acknowledgement redelivers a long task while it still runs, brings a dead worker's
        # task back only after minutes, and loops on one that kills its process. Leases do that job.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_timeout": 10,
            "socket_connect_timeout": 2,
            "socket_keepalive": True,
            # How soon a server that vanished without closing the connection is given up.
            "health_check_interval": 5,
        },
    )
    return app


def _broker_url(url: str) -> str:
    """The same server in kombu's spelling, without its options."""
    found = parse_url(url)  # type: ignore[no-untyped-call]
    user, password = (quote(found.get(name, ""), safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if user or password else "", found.get("db", 0)
    if url.startswith("unix:"):
        return f"redis+socket://{login}{quote(found['path'])}?virtual_host={database}"
    host = found.get("host", "localhost")
    place = f"{login}{f'[{host}]' if ':' in host else host}:{found.get('port', 6379)}/{database}"
    return f"redis://{place}"


def _tls_options(url: str) -> dict[str, Any] | None:
    """As redis-py reads them. From a URL, kombu would pass most of them on as text."""
    if not url.startswith("rediss:"):
        return None
    found = parse_url(url)  # type: ignore[no-untyped-call]
    return {"ssl_cert_reqs": "required"} | {
        name: value for name, value in found.items() if name.startswith("ssl_")
    }
