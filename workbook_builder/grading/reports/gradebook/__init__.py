"""gradebook.xlsx: a view of the record, from which only the teacher's own changes come back."""
