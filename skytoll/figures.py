"""Pictures of results. Each function returns its Matplotlib figure, and takes `ax` and `path`."""

from scenarios.figures import *  # noqa: F403
from scenarios.figures import __all__ as __all__
