"""Path losses that are stored rather than computed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectrum_planner.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class LossTable:
    """Loss between named radios: square `[tx, rx]`, or the condensed upper triangle.

    Values keep the type in which they were stored, since whole dB take an eighth of the memory.
    There is no NaN off the diagonal; infinity means no path. A name is None where the radio has
    since moved, so that its losses no longer hold.
    """

    names: tuple[str | None, ...]
    loss_db: NDArray[Any]

    def block(self, tx: Ints, rx: Ints) -> Floats:
        """Loss in dB as `[tx, rx]`, by position in `names`. The diagonal means nothing."""
        if self.loss_db.ndim == 2:
            return self.loss_db[np.ix_(tx, rx)].astype(np.float64)
        if not self.loss_db.size:
            return np.zeros((len(tx), len(rx)))
        size = len(self.names)
        tx_start = tx * (2 * size - tx - 3) // 2 - 1
        rx_start = rx * (2 * size - rx - 3) // 2 - 1
        column = tx[:, None]
        index = np.where(column < rx, tx_start[:, None] + rx, rx_start + column)
        return np.take(self.loss_db, index, mode="clip").astype(np.float64)
