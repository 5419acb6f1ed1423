"""Reporting layouts and pages."""
