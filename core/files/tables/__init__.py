"""Other people's tables: containers give grids of cells, and layouts find flows, curves and stations in them."""
