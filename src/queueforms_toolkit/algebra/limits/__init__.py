"""What `limit` is made of: `approach` finds the value, `rule` the proof, and `steps` the words."""
