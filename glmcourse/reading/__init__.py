"""Read a user's own table, and never guess where a guess could be wrong.

The steps, in order: decoding and splitting (or workbook), layout, columns and dates, strays.
"""

from glmcourse.reading.table import read_table

__all__ = ["read_table"]
