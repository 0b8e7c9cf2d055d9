"""Measures of any net: what is asked, how long runs must be, and the estimates."""
