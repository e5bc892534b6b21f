"""One module for each method, with a function `explain(view) -> Explanation`."""
