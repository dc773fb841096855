"""The left of the page: the whole set, to pick from."""
