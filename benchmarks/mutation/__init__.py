"""The mutation run: does `verify --profile quick` notice a wrong line? docs/mutation.md has the method."""
