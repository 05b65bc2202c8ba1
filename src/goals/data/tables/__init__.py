"""Private: read tables as people save them."""
