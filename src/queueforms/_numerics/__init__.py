"""Plain numerics and checks on numbers, which know nothing of queues or laws."""
