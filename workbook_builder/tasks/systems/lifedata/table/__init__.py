"""A sample of times to failure, from a table as a statistics program or an engineer keeps it.

`reading.py` leads: it surveys each table (`survey.py`), chooses its columns (`columns.py`),
questions the others (`unused_columns.py`), and then takes its rows (`rows.py`).
"""

from .reading import read_table

__all__ = ["read_table"]
