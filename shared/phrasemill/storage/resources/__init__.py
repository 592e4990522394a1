"""The models and dictionaries that a workspace keeps."""
