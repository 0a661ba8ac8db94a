"""Moved to `heattwin.cli.log_inspection`."""

from heattwin.cli.log_inspection import describe_log, print_log

__all__ = ["describe_log", "print_log"]
