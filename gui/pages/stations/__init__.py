"""The Stations page: the cascade, and each station's figures, curves and limits."""
