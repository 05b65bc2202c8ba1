"""The kinds of outcome. Each is one class, and no other code asks which it has.

Planning a workflow reads them too, so they load slow libraries only where those are used.
"""
