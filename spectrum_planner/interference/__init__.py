"""From path loss to thresholds, loads, conflicts and the exact audit."""
