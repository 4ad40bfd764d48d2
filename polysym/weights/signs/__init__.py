"""The signs of modes: proofs where they can be had, and a search for changes otherwise."""
