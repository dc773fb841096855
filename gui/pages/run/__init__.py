"""The Run page: plans, the search and its live charts."""
