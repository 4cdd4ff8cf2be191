- id: oldhabits
  name: oldhabits
  description: Fail on the old habits that this commit adds.
  entry: oldhabits check --since HEAD
  language: rust
  pass_filenames: false

- id: oldhabits-baseline
  name: oldhabits (baseline)
  description: Fail on the old habits that oldhabits-baseline.jsonl does not hold.
  entry: oldhabits check
  language: rust
  pass_filenames: false
