"""The store, which keeps a workspace's immutable files in a folder or on S3."""
