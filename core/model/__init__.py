"""Stations, time, cases, projects and results, with the one validator."""
