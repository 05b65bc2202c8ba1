"""The results folder: its tables, its page, and reading it back."""
