"""Evaluates the path sum's Boolean functions point by point, with none of their algebra."""

import numpy as np

from qil.domains.full.logic import And


def variables(parities):
    found = set()
    for parity in parities:
        for atom in parity:
            found |= variables([atom.left, atom.right]) if isinstance(atom, And) else {atom}
    return found - {0}


class Points:
    """Every assignment of some variables."""

    def __init__(self, names):
        index = np.arange(2 ** len(names))
        self.count = len(index)
        self._values = {name: index >> at & 1 for at, name in enumerate(sorted(names))}
        self._values[0] = np.ones_like(index)

    def __call__(self, parity):
        total = np.zeros(self.count, int)
        for atom in parity:
            if atom not in self._values:
                self._values[atom] = self(atom.left) & self(atom.right)
            total ^= self._values[atom]
        return total
