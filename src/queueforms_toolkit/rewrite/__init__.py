"""New records from old ones: for one service law, or in another notation."""
