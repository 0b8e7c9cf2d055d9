"""Pictures and pages. Importing this package loads neither Graphviz nor matplotlib."""
