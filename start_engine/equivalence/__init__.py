"""Whether two versions of a circuit give the same outputs: a proof, a run that parts them, or neither."""
