"""The Open-PSA Model Exchange Format (MEF) 2.0."""
