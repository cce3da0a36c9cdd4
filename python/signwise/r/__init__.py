"""The R side: the rpy2 bridge, the entry point of the R package, and the scripts they run."""
