class CommandError(Exception):
    """A fault the operator can mend. The command line prints it without a traceback and exits with 1."""
