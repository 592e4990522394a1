"""The word model: its counts, how they travel, and the schedule that trains them."""
