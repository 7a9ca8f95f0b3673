"""What a user is told about their input."""


class InputError(ValueError):
    """Input or usage that cannot be accepted. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that was accepted under a reading that the user should know about."""
