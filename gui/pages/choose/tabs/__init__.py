"""The right of the page: one tab for each question about the selected schedule."""
