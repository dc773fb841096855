"""The Inflows page: records, where each station's inflow comes from, and typical years."""
