"""The service: input is taken as it comes, and the table is always current."""
