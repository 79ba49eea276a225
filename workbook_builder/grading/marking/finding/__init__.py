"""Finds a task's answers by their values, in a workbook that the student laid out themselves."""
