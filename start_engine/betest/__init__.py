"""Bug-exposing tests: the paper's be-tests, and the near misses that they are made from."""
