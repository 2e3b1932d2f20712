"""Use cases, shared by the Lambda handlers, the web routes and the command line."""
