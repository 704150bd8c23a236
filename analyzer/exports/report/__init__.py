"""The HTML report. Python gathers the data, and page.js shows it."""

from fsptr.exports.report.page import Report

__all__ = ["Report"]
