"""Lower bounds on the stations, from bin packing and from the limits on sharing."""
