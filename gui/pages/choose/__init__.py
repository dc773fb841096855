"""The Choose page: the set of schedules on the left, and all about the selected one on the right.

page       puts the parts together
selection  what they share: the run, the selection, the filter and the weights
offer      a run's schedules with their marks and names
explore/   scatter, parallel coordinates, list, filter, weights and caps
summary    the selected schedule's objectives, Pin and Export
tabs/      one module a tab
"""
