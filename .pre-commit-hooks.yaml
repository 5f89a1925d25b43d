# For pre-commit. Name the design's files under `args`: see docs/changes.md.
- id: sby-start
  name: sby-start
  description: Compare the design with the last commit, and fail if the change loses a state
  entry: sby-start hunt --against HEAD
  language: python
  files: \.(s?vh?|f|hex|mem)$
  pass_filenames: false
  verbose: true
