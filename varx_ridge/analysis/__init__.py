"""Whatever prints or plots itself. May import `report` and below.

Its topics share the modules beside them, and never import one another.
"""
