"""Finding and integrating across the jumps, kinks and poles of a function that is only sampled.

The integral is taken along straight lines, each with its own search for breaks, and then across the
lines in the same way. Start with `engine.py`. It uses `survey.py` to find poles, `atlases.py` for
the families of lines, `choice.py` to choose among them, and `nested.py` to integrate.

Lengths are in units of the radius, and points are measured from the centre. Nothing here is proved:
a feature that no sample touches goes unseen. `limits.py` says how close the samples are.
"""
