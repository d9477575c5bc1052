"""`report.html`: one file that opens offline, with the figures beside it."""

from scenarios.report.page import write_comparison_report, write_run_report

__all__ = ["write_comparison_report", "write_run_report"]
