"""Charts: a themed base, and the plots that several pages share."""
