"""Counting and drawing the words of a program: the table, the walk and the FPRAS."""
