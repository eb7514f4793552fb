"""The immutable model, its derivatives and their tapes."""
