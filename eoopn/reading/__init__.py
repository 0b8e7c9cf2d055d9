"""Reading the plain data of a model or a net: values that know their keys, laws and parameters."""
