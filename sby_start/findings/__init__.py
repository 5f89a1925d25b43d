"""From proved cubes to a short list: merging them, putting them in words, and ranking them."""
