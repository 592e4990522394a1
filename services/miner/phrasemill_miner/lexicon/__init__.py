"""What is known of the words of two texts, and how well one sentence explains another by it."""
