"""The one expression language of models and nets: numbers with units, parsing, checking and evaluation.

Text is parsed into terms, and is never run as Python.
"""
