"""The parts of the `polysym` command, whose entry is `polysym.cli`."""
