"""One module a format: bytes become named columns, or lines of numbers. Only `text` guesses."""
