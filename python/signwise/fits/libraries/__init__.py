"""An adapter for each library. None of the libraries is imported."""
