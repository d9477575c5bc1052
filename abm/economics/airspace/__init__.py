"""Traffic assignment: how flights divide over paths, and the congestion that they cause."""
