"""The swarms, their refinement, and the diagnosis of a case with no schedule."""
