"""What the front end is given to show, for the live widgets and the offline report alike."""
