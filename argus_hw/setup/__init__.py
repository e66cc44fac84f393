"""Before the first flight: sheets to print, and calibration."""
