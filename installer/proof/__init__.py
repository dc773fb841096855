"""The part of `installer.prove` that runs inside Windows or wine."""

from installer import BUILD

WORK = BUILD / "proof"
UNZIPPED = WORK / "便携 版"
EVIDENCE = BUILD / "evidence"
"""Screenshots, results and workbooks."""
