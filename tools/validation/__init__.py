"""The checks of tools/validate.py. Each yields figures, and each module has one subject."""
