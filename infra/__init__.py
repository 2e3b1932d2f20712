"""Everything around the Lambdas: the command line, the local runtime and the build."""
