"""The data sets that a config can name: each one's loader and its shape."""

BUNDLED = {
    "diabetes": ("goals.data._diabetes", (442, 10)),
    "mice": ("goals.data._mice", (1814, 10346)),
    "yeast": ("goals.data._yeast", (1008, 11623)),
}
