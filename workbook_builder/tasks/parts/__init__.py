"""What several tasks share: blocks, inputs and ways to draw personal numbers."""
