"""What a parametric law makes of the symbols of a general service time."""
