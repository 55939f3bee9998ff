"""From a log of any kind to `Variants`. Mining touches events nowhere else."""
