"""The messages of each kind of job, and the models that workers fetch from Redis."""
