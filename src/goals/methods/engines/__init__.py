"""The fitting algorithms behind some adapters. They know nothing of configs or designs."""
