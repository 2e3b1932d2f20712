"""The rules of the hub. Pure: the standard library only, no I/O, and the clock is passed in."""
