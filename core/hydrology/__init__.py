"""Inflow records: changes of step, gaps, annual runoff and its frequency."""
