"""The soak test and the trial of the limits. docs/soak.md has the method."""
