"""From the plain data of a net file to a `Net`. Nothing here opens a file."""
