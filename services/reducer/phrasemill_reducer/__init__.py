"""The reducer, which does all the work in bulk that is not a stage of the pipeline."""
