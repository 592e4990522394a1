"""The three classifiers, each of which turns an occurrence's features into its score."""
