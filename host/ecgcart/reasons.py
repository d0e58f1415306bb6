"""Why a value is missing, in words. The sentences are in `ecgembed`, since boards use them too."""

from ecgembed.reasons import explain

__all__ = ["NOT_RECEIVED", "explain"]

NOT_RECEIVED = "not_received"
