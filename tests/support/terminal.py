"""The command line as someone at a terminal uses it."""

import io
import sys
from unittest import mock

from support.installation import call


def typed(answers, *words):
    """Runs a command inside this process, and types the answers at its prompts."""
    with (
        mock.patch.object(sys, "stdin", io.StringIO(answers)),
        mock.patch("sunlake.cli.config.can_ask", return_value=True),
        mock.patch("sunlake.cli.discover.can_ask", return_value=True),
    ):
        return call(*words)
