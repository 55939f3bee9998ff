"""All that is guessed about a table: which column holds what, and the order of tied events.

An option settles a part. So does a usual name, unless the content speaks against it. The rest is
weighed by the content. A guess is told to the user, and where two are fair the file is refused.

Begin with `columns.py`.
"""
