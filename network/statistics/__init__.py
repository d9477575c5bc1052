"""Published traffic statistics, and everyday spreadsheets, turned into routes per day."""
