"""The Python that drives the kernels. Start reading at `strategy`.

Some obvious additions are left out, because they do not pay on the instances that the solver was tuned on:

- Recombining routes by set partitioning gains only on very short routes, and takes longer than the search.
- Breeding a population for each region does no better than annealing it again. Regions of 150 customers are
  soon optimal, and what remains of the gap lies in the overall shape.
- A crossover that looks for well-matched routes has more children that win, but the same final costs.
- A matrix in single precision makes an iteration about 5% quicker, but would blur the limit on duration.
- Or-opt gains little beside SWAP* and the ruin where routes are long, and loses where they are short.
- On long routes, none of these beats one hot annealing: a coarse copy of the problem, the best of several
  short annealings, more time at high temperatures, larger regions or ruins, and fewer ruins.
- With many long routes, trials of fleet sizes by regions cost 0.06% on average over three seeds, and lose
  on 12 of 13 instances.
- A refinement that accepts slightly worse regions at first ends with higher costs.
- Charging for unused capacity in long routes finds a small fleet, but loses as much on other instances.
- A vectorised scan for the cheapest insertion is slower, since its distances lie scattered in memory.
- Local temperatures, neighbours on the way to the depot, and going back to the last feasible solution after a
  long infeasible spell make no clear difference.

Two values are compromises. A higher start temperature is better at 100 customers, and a lower one at 10,000.
Between 700 and 2,600 customers, neither searching whole nor by regions is clearly better.
"""
