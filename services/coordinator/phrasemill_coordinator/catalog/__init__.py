"""Makes every change to a workspace's records: inputs, batches, tasks, receipts and settings."""
