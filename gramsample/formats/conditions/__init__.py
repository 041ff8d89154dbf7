"""Reading the option `where`."""
