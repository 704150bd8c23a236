"""Checkers that look for bugs in a result. docs/checkers.md describes them, and docs/python.md their plugins."""

from fsptr.checkers.findings import Finding, Report, Step
from fsptr.checkers.run import run_checks

__all__ = ["Finding", "Report", "Step", "run_checks"]
