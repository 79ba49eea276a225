"""Step 3: the teacher's rulings, the totals, the gradebook, the feedback and Moodle."""
