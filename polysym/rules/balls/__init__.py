"""Rules on a ball or a shell: `grid` and `polyharmonic`. They stand on those of a disc."""
