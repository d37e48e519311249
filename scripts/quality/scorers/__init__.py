"""The scorers. Each `measure` function returns figures by name, and leaves a contact sheet.

Limits and recorded figures depend on the exact arithmetic here, down to seeds and sample counts.
"""
