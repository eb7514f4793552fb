"""The households' problem on a grid. Only a model that has households loads these."""
