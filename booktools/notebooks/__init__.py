"""The student and solution notebooks."""
