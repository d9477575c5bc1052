"""Scripts that rebuild the data that skytoll ships. They run from a checkout, and do not ship."""
