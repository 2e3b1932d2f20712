"""SL 323 telemetry: stations, their limits and their readings, as CSV, workbook or JSON rows."""
