"""The command line, the Python API and the file formats. Programs import the API from the `corc` package."""
