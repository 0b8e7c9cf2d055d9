"""Running the engines and solvers, and turning what they count into answers."""
