"""Summing out the path variables that no qubit's value mentions.

Soundness: write the weights that mention y as F(y). Then Σ_y F(y) = F(0)·(1 + F(1)/F(0)). If the
ratio is c·(−1)^g for a Boolean g, the sum is a weight on g, and for c = ±1 an equation that
removes another variable. This is what recovers a Toffoli from `rz`, `sx` and `cx`. Every step is an
identity, up to the tolerance on angles.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from qil.domains.full.logic import (
    CONSTANT,
    ONE,
    ZERO,
    Parity,
    Substitution,
    ands,
    paths,
    signature,
    solvable,
    tangled,
)
from qil.domains.full.pathsum import PathSum, close
from qil.domains.full.tables import Basis, Cut, monomials_of, polynomial
from qil.partition import Partition
from qil.pauli import kernel, set_bits

_MOST_TABULATED = 8
_MOST_TERMS = 96
_MOST_COFACTORED = 12
_MOST_RETRIED = 24


def simplify(state: PathSum, released: Parity) -> None:
    """Sum what can be, now that a qubit no longer holds the value `released`."""
    free = {variable for variable in paths(released) if variable not in state.links}
    if not free or state.credit <= 0:
        return
    state.credit -= len(state.values) + len(free)
    visible = state.visible()
    if free <= visible:
        _hide_a_direction(state, free)
        visible = state.visible()
    waiting = sorted(free)[-_MOST_RETRIED:]
    while waiting and state.credit > 0:
        variable = waiting.pop()
        if variable in visible or variable in state.links:
            continue
        if neighbours := _sum_out(state, variable):
            visible = state.visible()
            waiting = sorted({*waiting, *neighbours} - visible)[-_MOST_RETRIED:]


def _hide_a_direction(state: PathSum, free: set[int]) -> None:
    """Change variables so that one leaves the values, if flipping several changes none of them."""
    if not any(free & solvable(value) and len(paths(value)) > 1 for value in state.values):
        return
    holders: dict[int, int] = {}
    for qubit, value in enumerate(state.values):
        state.credit -= 3 * len(value)
        for variable in solvable(value):
            holders[variable] = holders.get(variable, 0) | 1 << qubit
    fixed = set[int]().union(*map(tangled, state.values))
    variables = sorted(holders.keys() - fixed - state.links.keys(), reverse=True)
    state.credit -= len(variables) ** 2
    pairs = ((holders[variable], 1 << index) for index, variable in enumerate(variables))
    for direction in kernel(pairs, len(state.values)):
        flipped = [variables[index] for index in set_bits(direction)]
        if hidden := max(free.intersection(flipped), default=0):
            for variable in flipped:
                if variable != hidden:
                    state.substitute(variable, frozenset({variable, hidden}))
            return


def _sum_out(state: PathSum, variable: int) -> set[int] | None:
    """Give the variables that may have become summable, or None if this one is not."""
    terms = [parity for parity in state.weights if variable in paths(parity)]
    state.credit -= len(state.weights) + 30 * len(terms)
    if not terms or len(terms) > _MOST_TERMS or not all(map(state.weights.get, terms)):
        return None
    at_zero, at_one = Substitution(variable, ZERO), Substitution(variable, ONE)
    ratio: list[tuple[Parity, complex]] = []
    for parity in terms:
        if variable in tangled(parity) and not _is_shallow(parity, variable):
            return None
        weight = state.weights[parity]
        ratio += (at_one(parity), weight), (at_zero(parity), 1 / weight)
    found = as_sign(ratio)
    if found is None or not close(found[0] ** 4, 1):
        return None
    scale, exponent = found
    neighbours: set[int] = set()
    for parity, weight in [(parity, state.weights.pop(parity)) for parity in terms]:
        neighbours |= solvable(parity)
        state.weigh(at_zero(parity), weight)
    if close(scale, 1) or close(scale, -1):
        zero = exponent if close(scale, 1) else exponent ^ ONE
        solved = state.solve(zero)
        if solved is None:
            state.weigh(zero, 0)
        neighbours |= solved or set()
    else:
        state.weigh(exponent, (1 - scale) / (1 + scale))
    return neighbours - {variable}


def _is_shallow(parity: Parity, variable: int) -> bool:
    """Whether fixing the variable rebuilds only a few ANDs."""
    layer, count = [parity], 0
    while layer and count <= _MOST_COFACTORED:
        atoms = [atom for inner in layer for atom in ands(inner) if variable in atom.paths]
        count += len(atoms)
        layer = [side for atom in atoms for side in (atom.left, atom.right)]
    return count <= _MOST_COFACTORED


def as_sign(factors: Iterable[tuple[Parity, complex]]) -> tuple[complex, Parity] | None:
    """Write a product of weights as c·(−1)^g, if it is one. Gives c and g."""
    scale: complex = 1
    merged: dict[Parity, complex] = {}
    for parity, weight in factors:
        if CONSTANT in parity:
            scale, parity, weight = scale * weight, parity - ONE, 1 / weight
        if parity:
            merged[parity] = merged.get(parity, 1) * weight
    exponent = ZERO
    rest: dict[Parity, complex] = {}
    for parity, weight in merged.items():
        if close(weight, -1):
            exponent ^= parity
        elif not close(weight, 1):
            rest[parity] = weight
    parities = sorted(rest, key=lambda parity: (len(parity), sorted(parity)))
    unexplained: list[Parity] = []
    for group in _independent_groups(parities):
        if (found := _linear_sign({parity: rest[parity] for parity in group})) is None:
            unexplained += group
        else:
            exponent ^= found
    if unexplained:
        if (found := _nonlinear_sign({parity: rest[parity] for parity in unexplained})) is None:
            return None
        exponent ^= found
    return scale, exponent


def _independent_groups(parities: Sequence[Parity]) -> list[tuple[Parity, ...]]:
    basis = Basis()
    masks = [basis.express(parity) for parity in parities]
    pairs = zip(parities, masks, strict=True)
    links = ([parity, *(basis.parities[i] for i in set_bits(mask))] for parity, mask in pairs)
    return Partition(links).groups(parities)


def _linear_sign(weights: dict[Parity, complex]) -> Parity | None:
    basis = Basis()
    masks = [basis.express(parity) for parity in weights]
    if len(basis) == 1 or len(basis) > _MOST_TABULATED:
        return None
    rounded = (complex(round(w.real, 13), round(w.imag, 13)) for w in weights.values())
    monomials = _tabulate(tuple(zip(masks, rounded, strict=True)), len(basis))
    return None if monomials is None else polynomial(monomials, basis.parities)


@lru_cache(maxsize=1024)
def _tabulate(factors: tuple[tuple[int, complex], ...], rank: int) -> list[int] | None:
    return _monomials(rank, lambda point: (w for m, w in factors if (m & point).bit_count() & 1))


def _nonlinear_sign(weights: dict[Parity, complex]) -> Parity | None:
    """As in a Fourier adder, where a carry's phase cancels those of the bits that make it."""
    if not any(map(tangled, weights)) or not _is_sign_on_samples(weights):
        return None
    cut = Cut(list(weights))
    while cut.open(0):
        pass
    if len(cut.basis) > _MOST_TABULATED + 4:
        return None
    factors = list(zip(cut.tables(), weights.values(), strict=True))
    monomials = _monomials(len(cut.basis), lambda point: (w for t, w in factors if t >> point & 1))
    return None if monomials is None else polynomial(monomials, cut.basis.parities)


def _is_sign_on_samples(weights: dict[Parity, complex]) -> bool:
    samples = [(signature(parity), weight) for parity, weight in weights.items()]
    products = (math.prod(w for bits, w in samples if bits >> point & 1) for point in range(16))
    return all(close(product**2, 1) for product in products)


def _monomials(rank: int, factors_at: Callable[[int], Iterable[complex]]) -> list[int] | None:
    """The monomials of g, if the product of the factors is (−1)^g at every point."""
    table = 0
    for point in range(1 << rank):
        product = math.prod(factors_at(point), start=1 + 0j)
        if not close(product, 1) and not close(product, -1):
            return None
        table |= (product.real < 0) << point
    monomials = monomials_of(table, rank)
    return monomials if len(monomials) <= _MOST_TERMS else None
