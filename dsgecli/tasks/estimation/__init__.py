"""The steps of the `estimation` command, which `steps.estimate` takes in order."""
