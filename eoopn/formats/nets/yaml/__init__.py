"""Net files in YAML: `NAME.net.yaml`."""
