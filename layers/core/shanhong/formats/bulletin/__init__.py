"""The flash report as docx and PDF. Pillow, python-docx and ReportLab load with these modules."""
