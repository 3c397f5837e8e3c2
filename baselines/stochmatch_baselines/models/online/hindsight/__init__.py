"""The online model's information relaxation (Brown, Smith and Sun).

A player knows who will come, and what each would accept. Two penalties of mean 0 take that advantage away again.

- A list is paid its expected value under w − π, and then the π of the item that it really sells.
- At each step, each unsold item pays a *toll* g(step, item, arriving type), less the mean of that over the types.

Any π and g give a bound on average. They start as the prices and the charges of the bound `best`.
"""
