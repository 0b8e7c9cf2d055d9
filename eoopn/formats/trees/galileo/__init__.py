"""The Galileo format of dynamic fault trees, read as Storm reads it."""
