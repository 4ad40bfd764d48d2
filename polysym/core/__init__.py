"""What every stage needs: errors, precision, progress, display. Start with `errors.py`."""
