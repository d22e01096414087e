"""Adapting the prices of broken rules, so that the search stays near the border of what is feasible.

Each kind of rule has a common price, which rises while too many routes break it. A route's own price rises
while that route breaks the rule, and otherwise drifts back to the common one.
"""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.state import Pressure, Workspace

ADAPT_EVERY = 100  # iterations, on average
# Shares by which a price changes each time.
_COMMON_RATE, _OWN_RISE, _OWN_DRIFT = 0.05, 0.06, 0.02


@inlined
def common_price(pressure: Pressure, price: float, broken: int, routes: int) -> float:
    wanted = pressure.broken_share * routes
    price *= 1 + _COMMON_RATE * min((broken - wanted) / max(wanted, 1), 1.0)
    return min(max(price, pressure.least_price), pressure.most_price)


@inlined
def own_price(pressure: Pressure, price: float, common: float, breach: float) -> float:
    if breach > 0:
        return min(price * (1 + _OWN_RISE), pressure.most_price)
    return price + _OWN_DRIFT * (common - price)


@inlined
def adapt_prices(pressure: Pressure, work: Workspace) -> None:
    slots, prices = work.tally[0].slots, work.prices
    overloaded = late = excessive = 0
    for slot in range(slots):
        route = work.routes[slot]
        overloaded += route.overload > 0
        late += route.lateness > 0
        excessive += route.excess > 0
        route.overload_price = own_price(pressure, route.overload_price, prices[0], route.overload)
        route.lateness_price = own_price(pressure, route.lateness_price, prices[1], route.lateness)
        route.excess_price = own_price(pressure, route.excess_price, prices[2], route.excess)
    for kind, broken in enumerate((overloaded, late, excessive)):
        prices[kind] = common_price(pressure, prices[kind], broken, slots)
