"""The searches that place facilities: in given bays, along one aisle, and along the aisles of a hall."""
