"""The course file, the roster, each student's numbers, and the folder that records a class."""
