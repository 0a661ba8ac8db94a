"""Moved to `twin.cycles.requests`."""

from twin.cycles.requests import speed_within

__all__ = ["speed_within"]
