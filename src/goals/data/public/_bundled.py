"""The data sets that a config can name: each one's loader and its shape."""

BUNDLED = {
    "diabetes": ("goals.data.public._diabetes", (442, 10)),
    "expression": ("goals.data.public._expression", (112, 3244)),
    "mice": ("goals.data.public._mice", (1814, 10346)),
    "yeast": ("goals.data.public._yeast", (1008, 11623)),
}
