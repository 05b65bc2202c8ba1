"""The kinds of outcome. Each is one class, and no other code asks which it has."""
