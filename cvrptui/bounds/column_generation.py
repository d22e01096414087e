"""Raising the bound by column generation with cuts.

Each round moves the duals, and then prices routes at them. Most rounds price quickly, and only add routes.
An exact round also gives a bound. Cuts and larger ng-sets strengthen the model for as long as it stays quick.
"""

import math
from dataclasses import replace

import numpy as np

from cvrptui.bounds.climbing import climb
from cvrptui.bounds.listing import Lister
from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.master.proximal import take_step
from cvrptui.bounds.master.start import start_program, typical_leg
from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.relaxation import Relaxation
from cvrptui.bounds.model.rows import Duals
from cvrptui.bounds.pace import Pace
from cvrptui.bounds.pricing.fleet_pricer import FleetPricer
from cvrptui.bounds.pricing.graph import MOST_SUBSET_ROWS
from cvrptui.bounds.pricing.ng_sets import are_ng_routes, forbid_cycles
from cvrptui.bounds.pricing.pricer import EXACT, TooManyLabelsError
from cvrptui.bounds.separation.capacity import find_capacity_cuts
from cvrptui.bounds.separation.subset_rows import find_subset_rows
from cvrptui.bounds.standing import Standing
from cvrptui.bounds.watch import Timesheet

# The most of the time that each of these activities gets.
_EXACT_SHARE, _CUTTING_SHARE, _LISTING_SHARE = 0.25, 0.2, 0.15
_FIRST_ROUNDS = 10  # their duals are too wild for exact pricing or cuts to pay
_ROUNDS_BETWEEN_CUTS = 3
_CAPACITY_CUTS_AT_ONCE, _SUBSET_ROWS_AT_ONCE = 30, 20
_SPARE_ROUTES_FOR_EACH_CUSTOMER = 8
_TOLERABLE_LOSS = 0.03  # as a share of the gap, at first. It falls to 0 as the time runs out
# Pricing is made slower only with time left for so many exact rounds: while the bound rises quickly,
# while it rises slowly, and once it has stopped.
_ROUNDS_IN_HAND_EARLY, _ROUNDS_IN_HAND_LATE, _ROUNDS_IN_HAND_LAST = 100, 25, 6
_LONGEST_TIMED_ROUND = 0.1  # as a share of the time. After a longer one, the limit on route length is relaxed
_LAST_RESORT = 0.4  # with this share of the time left and no bound yet, even windows are relaxed
_WILD_LOSS = 0.05  # as a share of the gap
_ROUNDS_OF_A_STALL = 40
_WIDEST_GAP_TO_LIST, _WIDEST_GAP_TO_CLIMB = 30, 10  # in typical legs
_LAST_CLIMB = 0.35  # of the time. It goes to climbing if the bound rises only slowly by then
_CLIMB_AFTER_A_STALL = 0.8  # of the time left. The solver needs some too
_ALWAYS_LISTED = 12  # so few customers have few routes, however wide the gap
_LISTED_AT_ONCE = 6  # and these need no good duals either


class ColumnGeneration:
    def __init__(self, relaxation: Relaxation, standing: Standing, rng: np.random.Generator) -> None:
        self._relaxation, self._standing, self._watch, self._rng = relaxation, standing, standing.watch, rng
        self._times, self._seconds = Timesheet(self._watch), self._watch.left
        self._program = start_program(relaxation, standing.solution, standing.cost)
        networks = relaxation.networks if relaxation.load_matters else self._networks_by_time()
        self._pricer = FleetPricer(relaxation, networks, self._watch.check)
        self._pricer.favour_legs(self._program.routes)
        self._leg = typical_leg(relaxation)
        self._pace = Pace(self._leg)
        self._objectives: list[float] = []  # the master's, in each round
        self._bounds: list[float] = []
        self._last_cut_round, self._has_proof = 0, False
        self._is_timed = any(each.timing for each in relaxation.networks)  # pricing keeps lengths or times
        self._patience = self._seconds * _LONGEST_TIMED_ROUND / (2 if relaxation.has_windows else 1)
        self._most_subset_rows, self._wants_subset_rows = MOST_SUBSET_ROWS, False
        self._ng_sets_may_grow = True
        self._pricing_time_is_known = False  # since pricing was last made slower
        widest_gap = math.inf if relaxation.customers <= _ALWAYS_LISTED else _WIDEST_GAP_TO_LIST * self._leg
        self._first_rounds = 0 if relaxation.customers <= _LISTED_AT_ONCE else _FIRST_ROUNDS
        self._light_lister = Lister(most_paths=300_000, time_share=1 / 8, widest_gap=widest_gap)
        self._thorough_lister = Lister(most_paths=3_000_000, time_share=1 / 2)

    def run(self) -> MasterProgram | None:
        """Go on until the gap is closed or the bound stalls, or return a program that can close it.

        That program has every route that a solution of interest can have.
        """
        settled_at = self._round + _FIRST_ROUNDS
        while not self._standing.closed:
            self._move_duals()
            if self._round <= self._first_rounds or not self._exact_round_is_due():
                self._price_quickly()
            elif (proof := self._price_exactly()) and not self._standing.closed:
                if self._round > settled_at and self._has_stalled():
                    return self._climb(proof, _CLIMB_AFTER_A_STALL * self._watch.left)
                if listed := self._try_to_finish(proof):
                    return listed
            if self._cuts_are_due():
                self._strengthen()
        return None

    @property
    def _round(self) -> int:
        return len(self._objectives)

    @property
    def _gap(self) -> float:
        """What is left to gain. Where the best solution is poor or missing, that is only a guess."""
        bound = self._standing.bound.cost
        best = self._standing.cutoff if self._standing.cost is None else self._standing.cost
        return min(best - bound, 0.03 * max(bound, abs(self._objectives[-1])) + self._leg)

    @property
    def _tolerable_loss(self) -> float:
        return _TOLERABLE_LOSS * self._gap * self._watch.left / self._seconds

    @property
    def _needs_any_bound(self) -> bool:
        return not self._has_proof and self._watch.left < _LAST_RESORT * self._seconds

    def _move_duals(self) -> None:
        with self._times.timing("master"):
            self._program.drop_dear_routes(_SPARE_ROUTES_FOR_EACH_CUSTOMER * self._relaxation.customers)
            take_step(self._program, self._pace.step, self._pace.passes, self._rng, self._watch.check)
        self._objectives.append(self._program.duals.objective)
        self._bounds.append(self._standing.bound.cost)
        pricing_seconds = (self._times.total["quick"] + self._times.total["exact"]) / self._round
        self._pace.after_step(self._times.latest["master"], pricing_seconds)

    def _price_quickly(self) -> None:
        if repaired := self._price("quick", self._pace.beam):
            loss = self._objectives[-1] - repaired.objective
            self._pace.after_quick_round(loss, self._tolerable_loss, self._times.latest["quick"])

    def _price(self, activity: str, beam: int) -> Duals | None:
        """Add routes, and return the repaired duals. If the labels have no room, make pricing easier."""
        try:
            with self._times.timing(activity):
                routes, repaired = self._pricer.price(self._program.duals, beam)
                self._program.add_routes(routes)
                return repaired
        except TooManyLabelsError:
            pass
        self._make_room(beam)
        return None

    def _make_room(self, beam: int) -> None:
        """Give up subset-row cuts first, then larger ng-sets, and then half of the levels."""
        self._pace.narrow_beam()
        subset_rows, networks = self._program.rows.cuts.subset_rows, self._pricer.networks
        self._most_subset_rows = subset_rows // 2
        self._program.drop_weak_subset_rows(self._most_subset_rows)
        if not subset_rows and beam == EXACT and not self._is_timed:
            if not (self._has_proof and self._ng_sets_may_grow):
                networks = [network.with_fewer_levels(network.max_weight // 2) for network in networks]
            self._ng_sets_may_grow = False
            self._price_on(networks)

    def _exact_round_is_due(self) -> bool:
        seconds = self._times.latest["exact"]
        last_call = 1.2 * seconds < self._watch.left < 2.5 * seconds
        if last_call or (self._is_timed and self._needs_any_bound):
            return True
        # With windows, labelling at duals that are far from feasible can take many times as long.
        is_too_wild = self._is_timed and self._pace.quick_loss > _WILD_LOSS * self._gap
        return not is_too_wild and self._times.has_had_less_than(_EXACT_SHARE, "exact")

    def _price_exactly(self) -> Duals | None:
        proof = None
        with self._watch.limited_to(self._patience if self._is_timed else math.inf):
            proof = self._price("exact", EXACT)
        if proof is None:
            self._watch.check()
            if self._is_timed:
                self._ease_pricing()
            return None
        self._standing.raise_bound(proof.objective)
        loss, self._pricing_time_is_known = self._objectives[-1] - proof.objective, True
        self._has_proof |= loss <= proof.objective or not self._relaxation.has_windows
        self._pace.after_exact_round(loss, self._tolerable_loss, self._times.latest["exact"], self._gap)
        return proof

    def _ease_pricing(self) -> None:
        """On long routes, a limit on their length or times can make labelling too slow to give any bound.

        A bound that ignores windows is poor, so that is the last resort. Better duals also price quicker.
        """
        networks = self._relaxation.networks
        if self._needs_any_bound or not self._relaxation.has_windows:
            self._is_timed, self._times = False, Timesheet(self._watch)
            self._price_on([replace(network, timing=None) for network in networks])
            return
        self._patience = min(2 * self._patience, self._watch.left / 4)
        self._pace.widen_beam()
        if not self._has_proof and self._pricer.networks is networks:
            self._price_on(self._networks_by_time())

    def _networks_by_time(self) -> list[Network]:
        return [network.with_levels_of_time() for network in self._relaxation.networks]

    def _price_on(self, networks: list[Network]) -> None:
        del self._pricer  # two would take too much memory
        self._pricer = FleetPricer(self._relaxation, networks, self._watch.check)
        if self._is_timed or networks[0].is_large:
            self._pricer.favour_legs(self._program.routes)

    def _try_to_finish(self, proof: Duals) -> MasterProgram | None:
        if self._last_climb_is_due(proof):
            return self._climb(proof, self._watch.left)
        if not self._times.has_had_less_than(_LISTING_SHARE, "listing"):
            return None
        with self._times.timing("listing"):
            return self._light_lister.try_listing(proof, self._pricer, self._standing)

    def _last_climb_is_due(self, proof: Duals) -> bool:
        return (
            self._watch.left < _LAST_CLIMB * self._seconds
            and self._gap < _WIDEST_GAP_TO_CLIMB * self._leg
            and self._objectives[-1] - proof.objective < 0.05 * self._gap
            and self._gained_less_than(0.3, self._objectives, self._round // 3)
        )

    def _climb(self, proof: Duals, seconds: float) -> MasterProgram | None:
        with self._times.timing("listing"), self._watch.limited_to(seconds):
            return climb(proof, self._thorough_lister, self._pricer, self._standing, self._rng)
        return None

    def _gained_less_than(self, share: float, history: list[float], rounds: int) -> bool:
        """Whether a figure has risen by less than a share of the gap in so many rounds."""
        return self._round > rounds and history[-1] - history[-rounds] < share * self._gap

    @property
    def _all_is_proven(self) -> bool:
        return self._objectives[-1] - self._bounds[-1] < 0.01 * self._gap

    def _has_levelled_off(self, rounds: int) -> bool:
        return self._all_is_proven and self._gained_less_than(0.01, self._objectives, rounds)

    def _has_stalled(self) -> bool:
        rounds = max(_ROUNDS_OF_A_STALL, self._round // 3)
        return self._all_is_proven and self._gained_less_than(0.01, self._bounds, rounds)

    def _cuts_are_due(self) -> bool:
        return (
            self._round >= max(_FIRST_ROUNDS, self._last_cut_round + _ROUNDS_BETWEEN_CUTS)
            and self._times.has_had_less_than(_CUTTING_SHARE, "cutting")
            and self._watch.left > 0.05 * self._seconds  # the duals need time to settle
        )

    def _strengthen(self) -> None:
        program, most = self._program, _CAPACITY_CUTS_AT_ONCE
        self._last_cut_round = self._round
        with self._times.timing("cutting"):
            program.drop_slack_cuts()
            cuts = find_capacity_cuts(
                self._relaxation, program.routes, program.usage, most, self._rng, self._watch.check
            )
            # Unlike capacity cuts, subset-row cuts and larger ng-sets slow pricing down.
            slowed = self._gained_less_than(0.05, self._objectives, rounds=15)
            rounds = _ROUNDS_IN_HAND_LATE if slowed else _ROUNDS_IN_HAND_EARLY
            if self._has_levelled_off(rounds=15):
                rounds = _ROUNDS_IN_HAND_LAST
            if self._pricing_time_is_known and rounds * self._times.latest["exact"] < self._watch.left:
                self._pricing_time_is_known = False
                self._wants_subset_rows |= slowed
                if self._wants_subset_rows:
                    cuts += self._find_subset_rows()
                if self._ng_sets_may_grow and forbid_cycles(
                    self._pricer.ng_sets, program.routes, program.usage
                ):
                    program.keep_routes(are_ng_routes(self._pricer.ng_sets, program.routes))
            program.add_cuts(cuts)

    def _find_subset_rows(self) -> Cuts:
        program = self._program
        most = min(_SUBSET_ROWS_AT_ONCE, self._most_subset_rows - program.rows.cuts.subset_rows)
        return find_subset_rows(
            program.routes, program.usage, self._relaxation.customers, most, self._watch.check
        )
