"""The compiled water balance and power, and the table of a schedule."""
