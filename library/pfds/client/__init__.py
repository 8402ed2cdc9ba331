"""The service from Python."""

from pfds.client.client import Client

__all__ = ["Client"]
