"""A rate per route under a mean fare rate p [52–59, 70–72].

At a fixed p the flights are fixed, so only the total T of the fees matters to either return.
Write y = fee × flights lost per unit of p for a route's weight. Then T = Σ y·(choke rate − p)
over the open routes, and the airlines stay at p only if the weights add up to the slope of their
gross profit there. The provider chooses where to put that weight, and the optimum is a corner.
"""
