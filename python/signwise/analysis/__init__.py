"""The one result that every view is made from, and the form in which it is stored."""
