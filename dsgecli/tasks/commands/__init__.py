"""One file for each model-file keyword, with `run(session, statement)` and, if it has any, its `Options`."""
