"""All that is guessed about a table: its header, what each column holds, and the order of ties.

An option settles a part. So does a usual name, unless the content speaks against it. The rest is
weighed by the content. A guess is told to the user, and where two are fair the file is refused.

Begin with `columns.py`.
"""
