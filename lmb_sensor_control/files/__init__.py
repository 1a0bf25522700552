"""Reading and writing files: parameters, CSV tables, maps and bags."""
