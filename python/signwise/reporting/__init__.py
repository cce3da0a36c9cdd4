"""An analysis in words: its print, its methods paragraph and its HTML report."""
