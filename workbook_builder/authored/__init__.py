"""Tasks that a teacher sets on a workbook of their own. docs/en/own-workbook.md is the guide.

`opening` reads the workbook, and `scheme` gives its cells the roles that the course file names.
`numbers` draws a student's givens, `task` makes the model that is marked, and `files` edits the
workbook into a handout or a solution. `doubts` and `leaks` give the cautions, and `reissue` holds a
mended workbook against the one before. `proposal` and `course_text` serve `init --from`, and
`roles` serves the page's form.
"""
