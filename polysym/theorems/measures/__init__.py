"""The measures of a weight's modes: their Gauss rules, and bounds of their masses and of 1/κ².

Start with `masses.py`.
"""
