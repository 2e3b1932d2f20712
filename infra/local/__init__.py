"""The local run: template.yaml deployed into ministack, behind a small front.

The front and the emulator share one process, and the functions are its children, so nothing outlives it.
These modules replace a few of ministack's private functions where it falls short of AWS. That is why its
version is pinned exactly; tests/stack/test_local_*.py show whether another version still fits.
"""
