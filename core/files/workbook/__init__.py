"""Headrace's own workbook: a project's inputs as plain tables that a person can fill in.

    write    write_workbook, write_template
    read     read_workbook, which gives a `Reading`
    changes  plan_import: what an import would change, and the project after it

Nothing depends on where a sheet, column or row stands: they are known by their words, in either language.
"""
