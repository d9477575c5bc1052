"""The air-route graph: tables in, geography, calibration and flow maps. Internal."""
