"""A rate per route with a fare per route: Lagrangian duality inside branch and bound."""
