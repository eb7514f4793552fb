"""The likelihoods, one file or folder each. `protocol.py` says what each must give."""

# The module of each likelihood but the Kalman filter's, with the values of `--filter` that ask for it.
METHODS = {
    "households": (),
    "particles.likelihood": ("bootstrap", "tempered"),
    "piecewise.likelihood": (),
    "var.likelihood": (),
    "whittle": ("whittle",),
}
FILTERS = ("kalman", *(name for names in METHODS.values() for name in names))
