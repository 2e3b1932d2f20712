"""Names and centres of China's provinces, cities and counties.

Codes go in at any length and come out as 15 digits. A code that the table lacks is never an
error: divisions change every year, and townships and villages are not listed at all.
"""

from shanhong.places.table import (
    centre,
    children,
    full_name,
    lineage,
    name,
    nearest,
    search,
)

__all__ = ["centre", "children", "full_name", "lineage", "name", "nearest", "search"]
