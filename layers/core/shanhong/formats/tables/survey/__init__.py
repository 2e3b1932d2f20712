"""A streaming look through a workbook before calamine loads it.

Calamine allocates each sheet's whole rectangle and copies every shared string into its cells, so a file
of a few kilobytes can exhaust memory and end the process. It also reads #N/A as an empty cell. Both are
found here first.
"""
