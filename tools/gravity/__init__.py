"""The gravity model behind Europe's modelled traffic. `tools.build_europe` runs it."""
