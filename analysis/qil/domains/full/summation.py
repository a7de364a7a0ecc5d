"""Summing out the path variables that no qubit's value mentions.

Soundness: write the weights that mention y as F(y). Then Σ_y F(y) = F(0)·(1 + F(1)/F(0)). If the
ratio is c·(−1)^g for a Boolean g, the sum is a weight on g, and for c = ±1 an equation that
removes another variable. This is what recovers a Toffoli from `rz`, `sx` and `cx`. Every step is an
identity, up to the tolerance on angles.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from qil.domains.full.logic import (
    CONSTANT,
    ONE,
    ZERO,
    Parity,
    Substitution,
    ands,
    conjoin_all,
    paths,
    solvable,
    tangled,
)
from qil.domains.full.pathsum import PathSum, close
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
    if found is None:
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
    for group in _independent_groups(parities):
        basis, masks = coordinates(group)
        if not 1 < len(basis) <= _MOST_TABULATED:
            return None
        weights = (complex(round(rest[p].real, 13), round(rest[p].imag, 13)) for p in group)
        monomials = _tabulate(tuple(zip(masks, weights, strict=True)), len(basis))
        if monomials is None:
            return None
        for monomial in monomials:
            exponent ^= conjoin_all(basis[index] for index in set_bits(monomial))
    return scale, exponent


def coordinates(parities: Sequence[Parity]) -> tuple[list[Parity], list[int]]:
    """A basis chosen from the parities, and each parity as a bit mask over it."""
    basis: list[Parity] = []
    masks: list[int] = []
    echelon: list[tuple[int, Parity, int]] = []
    for parity in parities:
        rest, mask = parity, 0
        for pivot, row, row_mask in echelon:
            if pivot in rest:
                rest, mask = rest ^ row, mask ^ row_mask
        if rest:
            echelon.append((max(rest), rest, mask | 1 << len(basis)))
            mask = 1 << len(basis)
            basis.append(parity)
        masks.append(mask)
    return basis, masks


def _independent_groups(parities: Sequence[Parity]) -> list[tuple[Parity, ...]]:
    basis, masks = coordinates(parities)
    pairs = zip(parities, masks, strict=True)
    return Partition([p, *(basis[i] for i in set_bits(m))] for p, m in pairs).groups(parities)


@lru_cache(maxsize=1024)
def _tabulate(factors: tuple[tuple[int, complex], ...], rank: int) -> tuple[int, ...] | None:
    """The monomials of g, if the product is (−1)^g at every point."""
    table = []
    for point in range(1 << rank):
        product: complex = 1
        for mask, weight in factors:
            if (mask & point).bit_count() & 1:
                product *= weight
        if not close(product, 1) and not close(product, -1):
            return None
        table.append(product.real < 0)
    return monomials_of(table)


def monomials_of(table: list[bool]) -> tuple[int, ...]:
    """The algebraic normal form of a truth table, by the Möbius transform. Consumes the table."""
    for index in range(len(table).bit_length() - 1):
        for point in range(len(table)):
            if point >> index & 1:
                table[point] ^= table[point ^ 1 << index]
    return tuple(point for point, present in enumerate(table) if present)
