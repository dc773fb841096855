"""Finds flows, levels, curves and stations in a grid of cells."""
