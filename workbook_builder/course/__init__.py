"""Courses, rosters and the class folder, and building a class from them."""
