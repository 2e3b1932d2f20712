"""The flash report: gathering its facts, wording them, keeping the register and its files."""
