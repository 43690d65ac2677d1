"""The folders that people work in: a student's workspace and an instructor's course."""
