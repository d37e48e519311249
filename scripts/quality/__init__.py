"""Scores otcolor's results on outside photos.

Each module in `scorers` stages trials and measures the results. `limits` lists the scorers, with
the limit of each figure, and `tables` prints the figures and writes them into the docs. The scorers
share `photos` (the outside data), `command` (running otcolor), `pictures` (arrays and contact
sheets), `grades` (known ways to spoil a picture) and `measures` (colour differences).
"""
