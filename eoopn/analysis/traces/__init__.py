"""Single runs, found, replayed and told as stories."""
